! Random choices that do not come from the runtime under test. SEED and ROUNDS are macros.
module seeded
  implicit none
  integer(8) :: state = SEED
contains
  ! From 0 to n - 1.
  integer function below(n)
    integer, intent(in) :: n
    state = mod(state * 16807 + 12345, 2147483647_8)
    below = int(mod(state / 8, int(n, 8)))
  end function

  function digits_of(n) result(text)
    integer, intent(in) :: n
    character(:), allocatable :: text
    text = achar(48 + mod(n, 10))
    if (n > 9) text = achar(48 + n / 10) // text
  end function

  ! One of the words that bars separate.
  function one_of(words) result(word)
    character(*), intent(in) :: words
    character(:), allocatable :: word
    integer :: i, bars, chosen
    bars = 0
    do i = 1, len(words)
      if (words(i:i) == '|') bars = bars + 1
    end do
    chosen = below(bars + 1)
    word = ''
    do i = 1, len(words)
      if (words(i:i) == '|') then
        chosen = chosen - 1
      else if (chosen == 0) then
        word = word // words(i:i)
      end if
    end do
  end function

  ! Ties and runs of nines are as likely as other numbers.
  real(8) function some_real() result(x)
    select case (below(6))
    case (0); x = below(2000) / 16d0
    case (1); x = (1 - 1d0 / (1 + below(100000))) * 10d0**below(5)
    case (2); x = below(1000000) * 10d0**(below(40) - 25)
    case (3); x = below(3)
    case default; x = below(1000000) / (1d0 + below(10000))
    end select
    if (below(3) == 0) x = -x
  end function
end module
