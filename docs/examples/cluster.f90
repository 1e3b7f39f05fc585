! The program of docs/cluster.md, in Fortran.
program cluster
  use blocktri_scalapack
  implicit none
  integer, parameter :: n = 500, nb = 32
  integer, external :: numroc, indxl2g
  integer :: context, row, col, rows, cols, desc(9), info, i, j, gi, gj
  real(c_double), allocatable :: a(:, :)
  complex(c_double) :: w(n)
  type(c_ptr) :: form

  call sl_init(context, 2, 2)
  call blacs_gridinfo(context, rows, cols, row, col)
  allocate (a(numroc(n, nb, row, 0, rows), numroc(n, nb, col, 0, cols)))
  call descinit(desc, n, n, nb, nb, 0, 0, context, size(a, 1), info)
  do j = 1, size(a, 2)
    gj = indxl2g(j, nb, col, 0, cols)
    do i = 1, size(a, 1)
      gi = indxl2g(i, nb, row, 0, rows)
      a(i, j) = cos(real(gi * gj, c_double)) + merge(1, 0, gj == 1)
    end do
  end do

  if (blocktri_pdreduce(a, desc, form=form) /= BLOCKTRI_OK) error stop 'no form'
  if (blocktri_eigenvalues(form, w=w) /= BLOCKTRI_OK) error stop 'no eigenvalues'
  if (row == 0 .and. col == 0) then
    print '(i0, a, f0.6)', blocktri_block_count(form), ' blocks, spectral radius ', maxval(abs(w))
  end if
  call blocktri_free(form)
  call blacs_exit(0)
end program
