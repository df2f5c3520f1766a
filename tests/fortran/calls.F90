! Arguments whose form differs from C's: handles in arrays, positions, strings, attributes and
! logicals. The same program runs with `mpif.h` and with `use mpi`.
! check: -n 2..3 => verified
! check: -n 2 -DINCLUDE => verified
program calls
#ifndef INCLUDE
  use mpi
#endif
  implicit none
#ifdef INCLUDE
  include 'mpif.h'
#endif
  type, bind(c) :: particle
    integer :: id
    real(8) :: mass
  end type
  type(particle) :: p
  integer :: rank, ranks, left, right, ring, info, key, op, datatype, length, which, done, ierr
  integer :: requests(2), indices(2), statuses(MPI_STATUS_SIZE, 2), got, total
  integer(MPI_ADDRESS_KIND) :: value, places(2)
  real(8) :: best(2)
  logical :: found
  character(MPI_MAX_OBJECT_NAME) :: name
  external :: add

  call MPI_Init(ierr)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, ierr)
  call MPI_Cart_create(MPI_COMM_WORLD, 1, [ranks], [.true.], .false., ring, ierr)
  call MPI_Comm_rank(ring, rank, ierr)
  call MPI_Cart_shift(ring, 0, 1, left, right, ierr)

  call MPI_Irecv(got, 1, MPI_INTEGER, left, 5, ring, requests(2), ierr)
  call MPI_Send(rank, 1, MPI_INTEGER, right, 5, ring, ierr)
  requests(1) = MPI_REQUEST_NULL
  call MPI_Waitany(2, requests, which, statuses(:, 1), ierr)
  if (which /= 2 .or. got /= left .or. any(requests /= MPI_REQUEST_NULL)) error stop 1
  call MPI_Irecv(got, 1, MPI_INTEGER, left, 6, ring, requests(1), ierr)
  call MPI_Send(rank, 1, MPI_INTEGER, right, 6, ring, ierr)
  call MPI_Waitsome(2, requests, done, indices, statuses, ierr)
  if (done /= 1 .or. indices(1) /= 1 .or. statuses(MPI_TAG, 1) /= 6) error stop 2
  call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE, ierr)

  call MPI_Comm_set_name(ring, 'ring  ', ierr)
  call MPI_Comm_get_name(ring, name, length, ierr)
  if (name /= 'ring' .or. length /= 4) error stop 3
  call MPI_Info_create(info, ierr)
  call MPI_Info_set(info, ' key ', 'value', ierr)
  call MPI_Info_get(info, 'key', 10, name, found, ierr)
  if (.not. found .or. name /= 'value') error stop 4
  call MPI_Info_free(info, ierr)

  call MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, value, found, ierr)
  if (.not. found .or. value < 32767) error stop 5
  call MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, key, 0_8, ierr)
  call MPI_Comm_set_attr(ring, key, 42_8, ierr)
  call MPI_Comm_get_attr(ring, key, value, found, ierr)
  if (value /= 42) error stop 6
  call MPI_Comm_free_keyval(key, ierr)

  best = [dble(min(rank, 1)), dble(rank)]
  call MPI_Allreduce(MPI_IN_PLACE, best, 1, MPI_2DOUBLE_PRECISION, MPI_MAXLOC, ring, ierr)
  if (any(best /= 1)) error stop 7
  call MPI_Op_create(add, .true., op, ierr)
  call MPI_Allreduce(rank, total, 1, MPI_INTEGER, op, ring, ierr)
  if (total /= ranks * (ranks - 1) / 2) error stop 8
  call MPI_Op_free(op, ierr)

  p = particle(rank, 1.5d0 + rank)
  call MPI_Get_address(p%id, places(1), ierr)
  call MPI_Get_address(p%mass, places(2), ierr)
  call MPI_Type_create_struct(2, [1, 1], places, [MPI_INTEGER, MPI_REAL8], datatype, ierr)
  call MPI_Type_commit(datatype, ierr)
  call MPI_Bcast(MPI_BOTTOM, 1, datatype, 0, ring, ierr)
  if (p%id /= 0 .or. p%mass /= 1.5d0 .or. MPI_Wtick() <= 0) error stop 9
  call MPI_Type_free(datatype, ierr)

  call MPI_Comm_set_errhandler(ring, MPI_ERRORS_RETURN, ierr)
  call MPI_Send(rank, 1, MPI_INTEGER, ranks, 0, ring, ierr)
  if (ierr == MPI_SUCCESS) error stop 10
  call MPI_Comm_free(ring, ierr)
  if (ring /= MPI_COMM_NULL .or. ierr /= MPI_SUCCESS) error stop 11
  call MPI_Finalize(ierr)
end program

subroutine add(in, inout, count, datatype)
  integer :: count, datatype, in(count), inout(count)
  inout = in + inout
end subroutine
