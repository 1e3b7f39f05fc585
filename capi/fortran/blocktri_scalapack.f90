! Written by capi/generate.py from the C header, which has the contracts. Do not edit.
module blocktri_scalapack
  use blocktri_abi
  implicit none


  interface
    function blocktri_pzreduce(a, desca, options, form) bind(c)
      import
      integer(c_int) :: blocktri_pzreduce
      complex(c_double_complex), intent(in) :: a(*)
      integer(c_int), intent(in) :: desca(*)
      type(blocktri_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: form
    end function
    function blocktri_pdreduce(a, desca, options, form) bind(c)
      import
      integer(c_int) :: blocktri_pdreduce
      real(c_double), intent(in) :: a(*)
      integer(c_int), intent(in) :: desca(*)
      type(blocktri_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: form
    end function
    function blocktri_pzeigenvalues(a, desca, options, w) bind(c)
      import
      integer(c_int) :: blocktri_pzeigenvalues
      complex(c_double_complex), intent(in) :: a(*)
      integer(c_int), intent(in) :: desca(*)
      type(blocktri_options), intent(in), optional :: options
      complex(c_double_complex), intent(inout) :: w(*)
    end function
    function blocktri_pdeigenvalues(a, desca, options, w) bind(c)
      import
      integer(c_int) :: blocktri_pdeigenvalues
      real(c_double), intent(in) :: a(*)
      integer(c_int), intent(in) :: desca(*)
      type(blocktri_options), intent(in), optional :: options
      complex(c_double_complex), intent(inout) :: w(*)
    end function
    function blocktri_pzapply_u(form, adjoint, b, descb, options, x, descx) bind(c)
      import
      integer(c_int) :: blocktri_pzapply_u
      type(c_ptr), value :: form
      integer(c_int), value :: adjoint
      complex(c_double_complex), intent(in) :: b(*)
      integer(c_int), intent(in) :: descb(*)
      type(blocktri_options), intent(in), optional :: options
      complex(c_double_complex), intent(inout) :: x(*)
      integer(c_int), intent(in) :: descx(*)
    end function
    function blocktri_pdapply_u(form, adjoint, b, descb, options, x, descx) bind(c)
      import
      integer(c_int) :: blocktri_pdapply_u
      type(c_ptr), value :: form
      integer(c_int), value :: adjoint
      real(c_double), intent(in) :: b(*)
      integer(c_int), intent(in) :: descb(*)
      type(blocktri_options), intent(in), optional :: options
      real(c_double), intent(inout) :: x(*)
      integer(c_int), intent(in) :: descx(*)
    end function
    function blocktri_peigen(form, options, w, vl, descvl, vr, descvr) bind(c)
      import
      integer(c_int) :: blocktri_peigen
      type(c_ptr), value :: form
      type(blocktri_options), intent(in), optional :: options
      complex(c_double_complex), intent(inout) :: w(*)
      complex(c_double_complex), intent(inout), optional :: vl(*)
      integer(c_int), intent(in), optional :: descvl(*)
      complex(c_double_complex), intent(inout), optional :: vr(*)
      integer(c_int), intent(in), optional :: descvr(*)
    end function
    function blocktri_peigenvectors(form, count, w, options, vl, descvl, vr, descvr) bind(c)
      import
      integer(c_int) :: blocktri_peigenvectors
      type(c_ptr), value :: form
      integer(c_int64_t), value :: count
      complex(c_double_complex), intent(in) :: w(*)
      type(blocktri_options), intent(in), optional :: options
      complex(c_double_complex), intent(inout), optional :: vl(*)
      integer(c_int), intent(in), optional :: descvl(*)
      complex(c_double_complex), intent(inout), optional :: vr(*)
      integer(c_int), intent(in), optional :: descvr(*)
    end function
    function blocktri_presponse(form, m, b, ldb, p, c, ldc, count, shifts, options, g) &
        bind(c)
      import
      integer(c_int) :: blocktri_presponse
      type(c_ptr), value :: form
      integer(c_int64_t), value :: m
      complex(c_double_complex), intent(in) :: b(*)
      integer(c_int64_t), value :: ldb
      integer(c_int64_t), value :: p
      complex(c_double_complex), intent(in) :: c(*)
      integer(c_int64_t), value :: ldc
      integer(c_int64_t), value :: count
      complex(c_double_complex), intent(in) :: shifts(*)
      type(blocktri_options), intent(in), optional :: options
      complex(c_double_complex), intent(inout) :: g(*)
    end function
  end interface
end module
