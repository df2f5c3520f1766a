! Random operations on files of each access and form.
#include "seeded.h"
program files
  use seeded
  implicit none
  character(20) :: line, answers(6)
  integer :: round, unit, status, n, got, values(4), i
  logical :: exists, opened
  real(8) :: x

  open (10, file='lines.txt', status='replace')
  open (11, file='records.bin', form='unformatted', status='replace', convert='big_endian')
  open (12, file='direct.bin', access='direct', recl=16, status='replace')
  open (newunit=unit, access='stream', status='scratch')
  write (10, *) 0
  write (11) 0, 0d0
  write (12, rec=9) 1, 2, 3, 4
  write (unit) (i, i = 1, 20)
  do round = 1, ROUNDS
    n = below(1000)
    select case (below(9))
    case (0, 1)
      write (10, '(i5, a)') n, one_of('|abc|a longer line')
      write (11) n, n / 4d0
    case (2)
      rewind (10)
      rewind (11)
    case (3, 4)
      read (10, '(a)', iostat=status) line
      if (status == 0) print *, line
      if (status /= 0) backspace (10)
      read (11, iostat=got) n, x
      if (got /= 0) backspace (11)
      print *, status, got, n
    case (5)
      backspace (10)
      backspace (11)
    case (6)
      write (12, rec=1 + below(9)) n, n + 1, n + 2, n + 3
      read (12, rec=1 + below(9)) values
      inquire (12, nextrec=got)
      print *, values, got
    case (7)
      write (unit, pos=1 + 4 * below(20)) n
      read (unit, pos=1 + 4 * below(20), iostat=status) values(:1)
      inquire (unit, pos=got)
      print *, status, values(1), got
    case (8)
      rewind (10)
      do
        read (10, '(a3)', advance='no', size=got, iostat=status) line(:3)
        print *, status, got, line(:3)
        if (status /= 0) exit
      end do
      rewind (10)
    end select
  end do

  inquire (11, access=answers(1), form=answers(2), action=answers(3), name=answers(4), opened=opened)
  print *, answers(:4), opened
  close (10)
  open (10, file='lines.txt', position='append', action='write')
  write (10, '(a)', advance='no') 'the '
  write (10, '(a)') 'end'
  read (10, *, iostat=status) n
  print *, status
  close (10)
  open (10, file='lines.txt', status='old')
  do
    read (10, '(a)', end=1) answers(1)
    line = answers(1)
  end do
1 print *, line
  rewind (10)
  endfile (10)
  close (10)
  inquire (file='lines.txt', exist=exists, opened=opened, size=n, number=got)
  print *, exists, opened, n, got
  rewind (11)
  read (11, iostat=status) values
  print *, status
  close (11, status='delete')
  inquire (file='records.bin', exist=exists)
  inquire (iolength=n) values, x
  open (11, file='records.bin', status='old', iostat=status, iomsg=line)
  print *, exists, n, status, line
  open (11, file='lines.txt', status='new', iostat=status)
  print *, status
  error stop 'the end'
end program
