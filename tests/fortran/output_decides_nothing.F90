! Printing, logging and formatting a wildcard's results cost no paths, unless the text is looked at.
! check: -n 10 => verified paths=1
! check: -n 3 -DSTRING => violation assertion
! check: -n 3 -DFILE => violation assertion
program output
  use mpi
  implicit none
  integer :: rank, ranks, i, value, status(MPI_STATUS_SIZE), ierr
  character(40) :: text

  call MPI_Init(ierr)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, ierr)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, ierr)
  if (rank == 0) then
    open (10, file='log.txt')
    do i = 2, ranks
      call MPI_Recv(value, 1, MPI_INTEGER, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, status, ierr)
      print *, 'from', status(MPI_SOURCE), value / 2.0, value > 1, MPI_Wtime()
      write (10, '(i0, es12.3)') value, MPI_Wtime()
      write (text, '(a, i3, 1x, i0)') 'got', value, value
      write (*, '(a)', advance='no') text
    end do
    if (text(:3) /= 'got') error stop 1
#ifdef STRING
    if (text == 'got  1 1') error stop 2 !~ assertion
#elif defined FILE
    rewind (10)
    read (10, *) value
    if (value == 2) error stop 3 !~ assertion
#endif
    close (10)
  else
    call MPI_Send(rank, 1, MPI_INTEGER, 0, 0, MPI_COMM_WORLD, ierr)
  end if
  call MPI_Finalize(ierr)
end program
