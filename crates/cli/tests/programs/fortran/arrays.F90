! The intrinsics on arrays, strings and numbers, with random shapes and sections.
#include "seeded.h"
program arrays
  use seeded
  implicit none
  integer, allocatable :: a(:, :), v(:)
  real(8), allocatable :: x(:, :)
  complex(8), allocatable :: z(:)
  character(:), allocatable :: text, part
  character(3) :: words(4)
  integer :: round, m, n, i, dim, k, seed(1)
  real(8) :: r(3)
  real :: s(3)
  logical :: back

  do round = 1, ROUNDS / 4
    m = 1 + below(4)
    n = 1 + below(4)
    dim = 1 + below(2)
    k = below(7) - 3
    back = below(2) == 0
    a = reshape([(below(9) - 4, i = 1, m * n)], [m, n])
    ! No order of summing these rounds.
    x = reshape([((below(2000) - 999.5d0) / 16, i = 1, m * n)], [m, n])
    z = cmplx(a(:, 1), x(:, n), 8)
    print *, sum(a), product(a, a /= 0), maxval(a), minval(a, a > 5), count(a > 0), any(a > 3), all(a < 4)
    print *, sum(a, dim), maxval(a(m:1:-1, ::2), dim), count(a > 0, dim), any(a > 0, dim), iany(a, dim)
    print *, maxloc(a, back=back), minloc(a, dim, a > -2), findloc(a, k, back=back), findloc(a, k, dim)
    print *, sum(x), sum(real(x)), product(x(1, :)), maxval(x), minval(x, dim), minloc(x), sum(x, dim, a > 0)
    print *, maxval(x, a > 9), iall(a), iparity(a), parity(a > 0), sum(z), dot_product(z, z), z(1)**abs(k)
    print *, cshift(a, k, dim), eoshift(a, k, 7, dim), cshift(a(:, 1), k), eoshift(a, a(1, :))
    print *, pack(a, a > 0), unpack([(i, i = 1, 16)], a > 0, a), spread(a(1, :), dim, 2), transpose(a)
    print *, reshape(a, [3, 2], [8, 9], [2, 1]), transfer(a(1, :), 1_2, 2), transfer(a, [1_1])
    print *, matmul(a, transpose(a)), matmul(transpose(x), a), matmul(a(:, 1), a), dot_product(x(1, :), x(m, :))
    print '(es16.8)', norm2(x)

    v = pack(a, .true.)
    v = [v, k, pack(v, v > 0)]
    v(2:) = v(:size(v) - 1)
    v(size(v):1:-1) = v
    forall (i = 1:size(v)) v(i) = v(size(v) + 1 - i) + 1
    where (v > 0) v = cshift(v, 1)
    a(::2, :) = k
    call increase(a(1, :), n)
    print *, v, a

    text = one_of('| |  ') // one_of('abc|abcabc|b a|') // one_of('| |  ')
    part = one_of('a|bc| |cb|')
    words = [character(3) :: text, part, 'b', 'ab']
    print *, '[', adjustl(text), '|', adjustr(text), '|', trim(text), '|', repeat(part, m), ']'
    print *, index(text, part, back), scan(text, part, back), verify(text, part, back), text < part, text == part
    print *, maxval(words), minloc(words), findloc(words, 'b'), eoshift(words, 1)

    r(1) = some_real()
    print *, mod(r(1), 1.5d0), modulo(r(1), -2d0), exponent(r(1)), fraction(r(1)), scale(r(1), k), r(1)**m
    print *, spacing(r(1)), rrspacing(r(1)), nearest(r(1), 1d0), set_exponent(r(1), k)
    print *, selected_int_kind(m * n), selected_real_kind(m * n + 3), modulo(k, m), nint(r(1) / 1d20)
  end do

  call random_number(r)
  call random_number(s)
  print *, r, s
  call random_seed(put=[SEED])
  call random_number(r)
  call random_seed()
  call random_number(s)
  call random_seed(get=seed)
  print *, r, s, seed
  error stop 'the end'
contains
  subroutine increase(values, count)
    integer :: count, values(count)
    values = values + 1
  end subroutine
end program
