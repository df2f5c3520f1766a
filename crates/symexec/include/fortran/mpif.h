!     The MPI interface that mpisv verifies Fortran programs against.
!     Every line suits both fixed and free form.
!@constants
      logical, parameter :: MPI_SUBARRAYS_SUPPORTED = .false.
      logical, parameter :: MPI_ASYNC_PROTECTS_NONBLOCKING = .false.
      integer :: MPI_STATUS_IGNORE(6), MPI_STATUSES_IGNORE(6, 1)
!@shared
      real(8), external :: MPI_WTIME, MPI_WTICK, PMPI_WTIME, PMPI_WTICK
      integer(8), external :: MPI_AINT_ADD, MPI_AINT_DIFF
