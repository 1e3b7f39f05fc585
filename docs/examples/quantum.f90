! An open quantum system: evenly spaced levels that all decay into one channel, H - i g w w^T.
! As the coupling g grows, one state takes nearly all of the width and the others become trapped.
program quantum
  use blocktri
  implicit none
  integer, parameter :: n = 1000
  real(c_double) :: levels(n), w(n, 1), coupling, widths(n)
  complex(c_double), allocatable :: poles(:)
  type(blocktri_model) :: model
  integer :: i

  levels = [(2 * real(i - 1, c_double) / (n - 1) - 1, i = 1, n)]
  w = 1 / sqrt(real(n, c_double))
  call blocktri_make_model(levels, w, w, model)
  do i = -1, 1
    coupling = 10.0_c_double**i
    call model%eigen(poles, gain=reshape([cmplx(0, -coupling, c_double)], [1, 1]))
    widths = -2 * aimag(poles)
    print '(a, f4.1, a, f5.1, a)', 'coupling ', coupling, ': the broadest state has ', &
      100 * maxval(widths) / sum(widths), '% of the width'
  end do
end program
