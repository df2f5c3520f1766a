! Faults of Fortran's own, each of which is reported at the user's line and in the user's names.
! check: -n 1 => verified
! check: -n 1 -DTWICE => violation assertion says=already.allocated
! check: -n 1 -DPAST => violation out-of-bounds says=past.the.end.of.`field`
! check: -n 1 -DSHAPES => violation assertion says=4.against.3
! check: -n 1 -DDANGLING => violation use-after-free
! check: -n 1 -DUNSET => verified uninitialized-output
! check: -n 1 -DNO_FILE => violation assertion says=No.such.file.*absent.txt
! check: -n 1 -DKIND => violation type-mismatch says=`field`.holds.`real\(8\)`
! check: -n 1 -DCOMMAND => unknown says=`execute_command_line`
! check: -n 1 -DSTOP => unknown|verified aborted
module grid
  real(8), allocatable, target :: field(:)
contains
  subroutine fill(values, count)
    real(8) :: values(*)
    integer :: count
    do i = 1, count
      values(i) = i !~ out-of-bounds
    end do
  end subroutine
end module

program faults
  use grid
  include 'mpif.h'
  real(8), pointer :: view(:)

  call MPI_Init(ierr)
  n = 4
  allocate (field(n))
  view => field
  call fill(field, n)
#if defined TWICE
  allocate (field(n)) !~ assertion
#elif defined PAST
  call fill(field, n + 1)
#elif defined SHAPES
  view = field(:n - 1) !~ assertion
#elif defined DANGLING
  deallocate (field)
  view(1) = 0 !~ use-after-free
#elif defined UNSET
  print '(i5)', never !~ uninitialized-output
#elif defined NO_FILE
  open (10, file='absent.txt', status='old') !~ assertion
#elif defined KIND
  call MPI_Bcast(field, n, MPI_REAL, 0, MPI_COMM_WORLD, ierr) !~ type-mismatch
#elif defined COMMAND
  call execute_command_line('true')
#elif defined STOP
  call MPI_Finalize(ierr)
  stop 3 !~ aborted
#endif
  call MPI_Finalize(ierr)
end program
