! Allocatables, pointers and derived types: deep copies, dynamic types and finalization.
#include "seeded.h"
module shapes
  implicit none
  type counted
    integer :: copies = 0
  contains
    procedure :: copy
    generic :: assignment(=) => copy
  end type
  type shape
    integer :: id = 7
    character(:), allocatable :: name
    real, allocatable :: sides(:)
    integer, pointer :: link(:) => null()
  contains
    procedure :: corners
  end type
  type, extends(shape) :: square
    type(counted) :: tally
  contains
    procedure :: corners => four
  end type
  type drawing
    class(shape), allocatable :: first
    type(shape) :: others(2)
  end type
  type guard
    integer :: id = 0
  contains
    final :: leave
  end type
contains
  elemental subroutine copy(to, from)
    class(counted), intent(inout) :: to
    class(counted), intent(in) :: from
    to%copies = from%copies + 1
  end subroutine
  integer function corners(self)
    class(shape), intent(in) :: self
    corners = self%id
  end function
  integer function four(self)
    class(square), intent(in) :: self
    four = 4
  end function
  subroutine leave(self)
    type(guard), intent(inout) :: self
    print *, 'leaves', self%id
  end subroutine
end module

program objects
  use seeded
  use shapes
  implicit none
  type(drawing), allocatable :: drawings(:), moved(:)
  type(square) :: one, other
  class(shape), allocatable :: any_shape
  class(*), allocatable :: anything
  integer, target :: numbers(12)
  integer, pointer :: row(:), table(:, :)
  integer, allocatable :: v(:), w(:)
  integer :: round, i, j, status

  allocate (drawings(3))
  numbers = [(i, i = 1, 12)]
  do round = 1, ROUNDS
    i = 1 + below(3)
    j = 1 + below(3)
    select case (below(7))
    case (0); drawings(i) = drawings(j)
    case (1); drawings(i)%others(1)%name = one_of('a|bb|ccc')
    case (2); drawings(i)%others(1)%sides = [(real(round), status = 1, j)]
    case (3); drawings(i)%first = square(id=round, tally=counted())
    case (4); drawings(i)%first = drawings(j)%others(1)
    case (5); drawings = drawings(3:1:-1)
    case (6); drawings(i)%others = drawings(j)%others(1)
    end select
    do i = 1, 3
      if (allocated(drawings(i)%first)) print *, i, drawings(i)%first%corners()
      if (allocated(drawings(i)%others(2)%name)) print *, i, drawings(i)%others(2)%name
      if (allocated(drawings(i)%others(1)%sides)) print *, i, drawings(i)%others(1)%sides
    end do
  end do
  call move_alloc(drawings, moved)
  print *, allocated(drawings), size(moved)

  other = one
  one = other
  allocate (any_shape, source=one)
  select type (any_shape)
  class is (square); print *, 'square', one%tally%copies
  end select
  print *, same_type_as(any_shape, one), extends_type_of(any_shape, one%shape)
  deallocate (any_shape)
  print *, same_type_as(any_shape, one)
  anything = 2.5
  select type (anything)
  type is (real); print *, anything
  end select

  table(0:2, 1:4) => numbers
  row => table(1, :)
  print *, row, lbound(table), associated(row, numbers(2::3)), associated(row, numbers)
  row(5:) => numbers(::2)
  print *, row(6), ubound(row)
  allocate (row(-1:1), source=3)
  print *, row
  deallocate (row)

  allocate (v(0:2), source=5)
  allocate (w, mold=v)
  allocate (v(2), stat=status)
  print *, status /= 0, lbound(w), ubound(w)
  deallocate (v)
  deallocate (v, stat=status)
  print *, status /= 0
  call guarded()
  error stop 'the end'
contains
  subroutine guarded()
    type(guard) :: local
    type(guard), allocatable :: held
    allocate (held)
    held%id = 1
    local%id = 2
    deallocate (held)
  end subroutine
end program
