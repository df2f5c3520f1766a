! Random edit descriptors, modes and lists, for output.
#include "seeded.h"
program formats
  use seeded
  implicit none
  character(:), allocatable :: form, modes
  character(200) :: line
  character(12) :: lines(6)
  integer :: round, n, status, i
  real(8) :: x, y, zero = 0

  do round = 1, ROUNDS
    x = some_real()
    y = some_real()
    n = (below(2000) - 1000) * 10**below(7)
    modes = one_of('||||sp,|ru,|rd,|rz,|rc,|dc,')
    select case (below(4))
    case (0)
      ! flang does not round a small number away from zero.
      if (modes == 'ru,' .or. modes == 'rd,') modes = ''
      form = one_of('||2p,|-1p,') // 'f' // digits_of(below(14)) // '.' // digits_of(below(8))
    case (1); form = one_of('e|d|1p,e|2p,e|-1p,e') // digits_of(below(20)) // '.' // digits_of(2 + below(8))
    case (2); form = one_of('es|en|e') // digits_of(5 + below(15)) // '.' // digits_of(1 + below(8)) // one_of('||e1|e3')
    case (3); form = one_of('g|1p,g') // digits_of(6 + below(15)) // '.' // digits_of(1 + below(8)) // one_of('||e3')
    end select
    form = '(' // modes // form // ',"|")'
    write (line, form) x
    print '(3a)', form, ' ', trim(line)
    write (*, form) real(y)
    print '(g0, 1x, g0.4)', x, y
    print *, x, real(y), n, n > 0

    form = one_of('i|i|z|o|b') // digits_of(below(12)) // one_of('||.0|.1')
    print '(' // one_of('|sp,') // form // ',"|",' // form // ')', n, below(2)

    form = '(' // one_of('i3|2i4|2(i2,"''",1x)|t6,i2,tl5,i1|i2,/|i1,:,"-"|3hab ,i2,tr2') // ',' &
        // one_of('i2|(i3,";")|2(1x,2(i1))|"a""b"|*(i2,:,",")|2/') // ')'
    n = below(7)
    print form, (i, i = 1, n)
    lines = '?'
    write (lines, form, iostat=status) (i, i = 1, n)
    if (status == 0) print '(6(a,"|"))', lines
    if (status /= 0) print *, 'does not fit'
  end do

  print *, (123456 * i, i = 1, 30), 'a', 'b', 1, 'c', '', 'd', (cmplx(i, 2), i = 1, 12)
  print *, repeat('abcdefghij', 20), 1
  print *, 1d100, 1d-100, 1d15, 1e6, 0.01, huge(1_8), -huge(1), 1_1, 2_2, (1d0, -2.5d0)
  print *
  print *, '', 1
  print '(3f10.2, 3f4.1, 3f3.1, 3f0.1, sp, 3e10.2)', (1 / zero, -1 / zero, zero / zero, i = 1, 5)
  print '(e12.3, es12.3e3, l3, a5, a2, g8.2, g3.1)', 1d200, 1d-200, .true., 'abc', 'abc', 'abc', .false.
  write (*, *, delim='quote') 'a"b', "c'd"
  write (*, *, decimal='comma') (1.0, 2.5), 1.5
  write (*, '(a, 3x)', advance='no') 'a'
  write (*, '(a, $)') 'b'
  write (*, *) 'c'
  form = '(i3)'
  write (line, form, iostat=status) 1.5
  print *, status
  error stop 'the end'
end program
