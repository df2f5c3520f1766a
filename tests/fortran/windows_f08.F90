! With mpi_f08: a window that the library allocates, and a section with gaps in a non-blocking call.
! check: -n 2 => verified non-portable
! check: -n 2 -DEARLY => violation buffer-race
program windows
  use mpi_f08
  use, intrinsic :: iso_c_binding
  implicit none
  type(MPI_Win) :: window
  type(MPI_Request) :: requests(2)
  type(c_ptr) :: base
  integer, pointer :: cell
  integer, asynchronous :: grid(3, 2)
  integer :: rank, bytes

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Sizeof(rank, bytes)
  call MPI_Win_allocate(int(bytes, MPI_ADDRESS_KIND), bytes, MPI_INFO_NULL, MPI_COMM_WORLD, base, window)
  call c_f_pointer(base, cell)
  base = c_loc(cell)
  call MPI_Win_fence(0, window)
  call MPI_Put(rank, 1, MPI_INTEGER, 1 - rank, 0_MPI_ADDRESS_KIND, 1, MPI_INTEGER, window)
  call MPI_Win_fence(0, window)
  if (cell /= 1 - rank) error stop 1
  call MPI_Win_free(window)

  grid = rank
  call MPI_Irecv(grid(1, :), 2, MPI_INTEGER, 1 - rank, 0, MPI_COMM_WORLD, requests(1)) !~ non-portable
  call MPI_Isend(grid(3, :), 2, MPI_INTEGER, 1 - rank, 0, MPI_COMM_WORLD, requests(2))
  grid(2, :) = 7
#ifdef EARLY
  grid(1, 2) = 0 !~ buffer-race
#endif
  call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE)
  if (any(grid(:, 2) /= [1 - rank, 7, rank]) .or. requests(1) /= MPI_REQUEST_NULL) error stop 2
  call MPI_Finalize()
end program
