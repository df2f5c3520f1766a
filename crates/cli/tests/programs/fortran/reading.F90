! Random formatted and list-directed input, and namelists.
#include "seeded.h"
program reading
  use seeded
  implicit none
  type point
    integer :: id = 0
    real :: at(2) = 0
  end type
  character(:), allocatable :: form, text
  character(6) :: word, words(2)
  character(60) :: lines(4)
  integer :: round, n(4), grid(2, 0:2), status, i
  real(8) :: x, y
  complex :: z
  logical :: flag
  type(point) :: p, ps(2)
  namelist /setup/ n, x, z, flag, words, grid, p, ps

  do round = 1, ROUNDS
    text = one_of('|-|+| ') // one_of('12|1 2|0|123456|1.5|.25|3.') // one_of('|||e2|d-3|+1|E 1') // '     '
    form = '(' // one_of('||bn,|1p,') // one_of('f|e|g|d') // digits_of(2 + below(9)) // '.' // digits_of(below(4)) // ')'
    x = 7
    read (text, form, iostat=status) x
    if (status == 0) print *, text, form, x
    if (status /= 0) print *, text, form, 'is refused'

    text = one_of('12|-7|+3| 4 5|1,2|99999999999|1a') // one_of(' |  8|,9') // one_of('abc|T|.f.')
    form = '(' // one_of('i2|i4|i12|bz,i4|z1|1x,i1|t3,i1') // ',' // one_of('a|a2|a9|tl1,a') // ')'
    read (text, form, iostat=status) n(1), word
    if (status == 0) print *, text, form, n(1), word
    if (status /= 0) print *, text, form, 'is refused'

    text = ''
    do i = 1, 4
      text = text // one_of('1|22|-3|2*4||2*|5') // one_of(',|,| | , |/')
    end do
    n = 0
    text = text // ' 6 7 8 9'
    read (text, *, iostat=status) n
    print *, text, status, n

    lines(1) = one_of("abc|'a b'|""it's""|'a''b'|2*x") // ' ' // one_of("d|'e,f'")
    lines(2) = one_of('(1,2)|( 1.5 , -2e1 )') // one_of(' |,') // one_of('T|.false.|true')
    lines(3) = one_of('1d2|-.5|3|1+2|inf')
    lines(4) = '4'
    words = '?'
    if (lines(1)(1:1) == '2') lines(1) = '2*x'
    read (lines, *, iostat=status) words, z, flag, y
    print *, status, words, z, flag, y

    grid = 0
    lines(1) = one_of('&setup|&SETUP|$setup') // ' ' // one_of('n=1,2,3|n(2)=7|n(2:3)=2*5|N = , 9|n(3)=1,2')
    lines(2) = one_of('x=1.5, flag=t|z=(3,4) ! x=9|grid(2,1)=3|grid(:,0)=1 2|flag=.false. x=2')
    lines(3) = one_of("words='a','b c'|words(2)(2:3)='xy'|p%id=4|p=1,2.,3.|ps(2)%at(1)=5|ps%id=8,9")
    lines(4) = one_of('/|, /')
    read (lines, nml=setup, iostat=status)
    print *, status
    write (*, nml=setup)
  end do

  text = ' '
  read (text, *, iostat=status) x
  print *, status
  text = '1.5'
  read (text, *, iostat=status) n(1)
  print *, status
  text = '&setup q=1 /'
  read (text, nml=setup, iostat=status)
  print *, status
  error stop 'the end'
end program
