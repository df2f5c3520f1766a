! Symbolic inputs, from the command line and from the module `mpisv`.
! check: -n 2 -- sym:0..5000 => verified
! check: -n 2 -- sym:0..9000 => violation deadlock says=7777
! check: -n 2 -DANY -- 1 => violation deadlock
program inputs
  use mpi
  use mpisv
  implicit none
  character(16) :: argument
  integer :: rank, n, ierr

  call MPI_Init(ierr)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, ierr)
  if (command_argument_count() /= 1) error stop 1
  call get_command_argument(1, argument)
  read (argument, *) n
#ifdef ANY
  call mpisv_symbolic(n, 'n')
#endif
  call mpisv_assume(n > mpisv_range(0, 9, 'least'))
  if (n /= 7777 .or. rank == 0) call MPI_Barrier(MPI_COMM_WORLD, ierr) !~ deadlock
  call MPI_Finalize(ierr)
end program
