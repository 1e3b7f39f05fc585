! An open quantum system: evenly spaced levels that all decay into one channel, H - i g w w^T.
! As the coupling g grows, one state takes nearly all of the width and the others become trapped.
program quantum
  use blocktri
  implicit none
  integer, parameter :: n = 1000
  complex(c_double) :: levels(n), w(n, 1), poles(n)
  real(c_double) :: coupling, widths(n)
  type(blocktri_form) :: form
  integer :: i

  levels = [(2 * real(i - 1, c_double) / (n - 1) - 1, i = 1, n)]
  w = 1 / sqrt(real(n, c_double))
  do i = -1, 1
    coupling = 10.0_c_double**i
    call blocktri_reduce_diagonal(levels, cmplx(0, -coupling, c_double) * w, w, form)
    call form%eigen(poles)
    widths = -2 * aimag(poles)
    print '(a, f4.1, a, f5.1, a)', 'coupling ', coupling, ': the broadest state has ', &
      100 * maxval(widths) / sum(widths), '% of the width'
  end do
end program
