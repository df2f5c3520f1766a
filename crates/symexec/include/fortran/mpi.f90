! The MPI interface that mpisv verifies Fortran programs against. It holds no code and no data of its
! own, so that nothing of it has to be linked.
module mpi
  implicit none
!@constants
  logical, parameter :: MPI_SUBARRAYS_SUPPORTED = .false.
  logical, parameter :: MPI_ASYNC_PROTECTS_NONBLOCKING = .false.
  integer :: MPI_STATUS_IGNORE(6), MPI_STATUSES_IGNORE(6, 1)
!@shared
  real(8), external :: PMPI_Wtime, PMPI_Wtick
  interface MPI_Sizeof
    subroutine mpisv_sizeof(x, size, ierror)
      type(*) :: x(..)
      integer :: size
      integer, optional :: ierror
    end
  end interface
  interface MPI_F_sync_reg
    subroutine mpisv_sync_reg(buf)
      type(*) :: buf(..)
    end
  end interface
!@calls
end module
