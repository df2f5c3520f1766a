! The rules for a cancelled receive apply although the program never names C's `MPI_Cancel`.
! check: -n 2 => violation assertion
program cancel
  use mpi_f08
  implicit none
  type(MPI_Request) :: request
  type(MPI_Status) :: status
  integer :: rank, value
  logical :: cancelled

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  if (rank == 0) then
    call MPI_Irecv(value, 1, MPI_INTEGER, 1, 0, MPI_COMM_WORLD, request)
    call MPI_Cancel(request)
    call MPI_Wait(request, status)
    call MPI_Test_cancelled(status, cancelled)
    if (cancelled) error stop 'the message is lost' !~ assertion
  else
    call MPI_Send(rank, 1, MPI_INTEGER, 0, 0, MPI_COMM_WORLD)
  end if
  call MPI_Finalize()
end program
