! A parallel sum against a sequential one in C, through a list, a string and a file of numbers.
! check: -n 2 --against against_reference.c --symbolic-floats against.txt => verified
! check: -n 2 --against against_reference.c --symbolic-floats against.txt -DSKIP => violation different-output
! check: -n 2 --against against_reference.c -DCOUNT => violation different-output
! check: -n 2 --against against_reference.c -DCOUNT --ignore-output values => verified
program against
  use mpi_f08
  implicit none
  real(8) :: values(4), total
  character(20) :: text
  integer :: rank, count

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  open (10, file='against.txt', status='old')
  read (10, *) values
  close (10)
  count = 4
#ifdef SKIP
  ! The file has 0 here, so only other inputs show the fault.
  values(3) = 0
#elif defined COUNT
  count = 5
#endif
  call MPI_Reduce(sum(values(rank + 1::2)), total, 1, MPI_REAL8, MPI_SUM, 0, MPI_COMM_WORLD)
  if (rank == 0) then
    write (text, '(i3, a)') count, ' values'
    print '(a)', trim(text)
    print '(a, es12.3, a, f8.3)', 'total', -total, 'at', MPI_Wtime()
  end if
  call MPI_Finalize()
end program
