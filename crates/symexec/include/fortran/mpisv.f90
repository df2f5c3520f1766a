! Symbolic inputs for mpisv. Every call, on every rank, makes a fresh input.
module mpisv
  implicit none
  interface
    ! The variable, a scalar or an array, may hold anything.
    subroutine mpisv_symbolic(variable, name)
      type(*), contiguous :: variable(..)
      character(*), intent(in) :: name
    end
    ! Any integer from low to high, both included.
    integer function mpisv_range(low, high, name)
      integer, intent(in) :: low, high
      character(*), intent(in) :: name
    end
    ! Only the runs in which the condition holds count.
    subroutine mpisv_assume(condition)
      logical, intent(in) :: condition
    end
  end interface
end module
