! What ordinary Fortran does with forms and models. It is run under Valgrind. The eigenvalues of each
! form are its own label, so a wrong or a stale one shows.
module copies
  use blocktri
  implicit none
  integer :: failed = 0

  type :: plain
    type(blocktri_form) :: form
  end type
  type :: boxed
    type(blocktri_form), allocatable :: form
    type(blocktri_form), allocatable :: forms(:)
    type(blocktri_model), allocatable :: model
  end type
contains
  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    failed = failed + 1
    print '(2a)', 'FAILED: ', what
  end subroutine

  function make(label) result(form)
    integer, intent(in) :: label
    type(blocktri_form) :: form
    call blocktri_reduce(reshape([real(label, c_double)], [1, 1]), form)
  end function

  function make_model(label) result(model)
    integer, intent(in) :: label
    type(blocktri_model) :: model
    real(c_double) :: zero(1, 1)
    zero = 0
    call blocktri_make_model([real(label, c_double)], zero, zero, model)
  end function

  ! -1 for a status.
  impure elemental integer function label(form)
    type(blocktri_form), intent(in) :: form
    complex(c_double) :: w(1)
    integer :: info
    call form%eigen(w, info=info)
    label = -1
    if (info == BLOCKTRI_OK) label = nint(real(w(1)))
  end function

  impure elemental integer function model_label(model)
    type(blocktri_model), intent(in) :: model
    complex(c_double), allocatable :: w(:)
    integer :: info
    call model%eigen(w, info=info)
    model_label = -1
    if (info == BLOCKTRI_OK) model_label = nint(real(w(1)))
  end function

  subroutine arrays()
    type(blocktri_form) :: f, fs(3), gs(3), grid(2, 2)
    type(blocktri_form), allocatable :: list(:), moved(:)
    type(blocktri_model) :: m
    type(blocktri_model), allocatable :: models(:)
    integer :: i
    allocate (list(0), models(0))
    do i = 1, 5
      f = make(i)
      list = [list, f]
      m = make_model(i)
      models = [models, m]
    end do
    call expect(all(label(list) == [1, 2, 3, 4, 5]), 'a growing list')
    models = models([2, 1])
    call expect(all(model_label(models) == [2, 1]), 'a list of models')
    fs = list(:3)
    fs = fs([3, 1, 2])
    call expect(all(label(fs) == [3, 1, 2]), 'a permutation')
    gs = fs
    fs = f
    grid = f
    call move_alloc(list, moved)
    moved = moved(5:1:-2)
    call expect(all(label(gs) == [3, 1, 2]) .and. all(label(fs) == 5) .and. all(label(grid) == 5), 'whole arrays')
    call expect(all(label(moved) == [5, 3, 1]), 'a section of itself')
  end subroutine

  subroutine components()
    type(plain) :: p, q
    type(plain), allocatable :: ps(:)
    type(boxed) :: b, empty
    class(*), allocatable :: anything
    block
      type(boxed) :: a
      allocate (a%form, a%forms(2), a%model)
      a%form = make(6)
      a%forms = make(7)
      a%model = make_model(8)
      b = a
    end block
    call expect(label(b%form) == 6 .and. all(label(b%forms) == 7) .and. model_label(b%model) == 8, 'allocatable components')
    p%form = make(9)
    q = p
    ps = [p, q]
    p%form = make(10)
    ps = [ps, p]
    ps = ps([3, 1])
    call expect(label(q%form) == 9 .and. label(ps(1)%form) == 10 .and. label(ps(2)%form) == 9, 'plain components')
    allocate (anything, source=b%form)
    b = empty
    call expect(.not. allocated(b%form), 'an empty holder')
  end subroutine

  ! More forms come and go than can wait to be claimed.
  subroutine staleness()
    type(blocktri_form) :: f, assigned
    type(blocktri_form), allocatable :: unseen, claimed
    integer :: i
    f = make(1)
    allocate (unseen, source=f)
    f = make(2)
    allocate (claimed, source=f)
    call expect(label(claimed) == 2, 'a sourced copy')
    f = make(3)
    assigned = f
    do i = 1, 5000
      f = make(i)
    end do
    call expect(label(claimed) == 2 .and. label(assigned) == 3, 'known holders keep theirs')
    call expect(label(unseen) == -1, 'a stale copy gets a status, and nothing piles up')
  end subroutine
end module

program main
  use copies
  call arrays()
  call components()
  call staleness()
  if (failed > 0) error stop 1
  print '(a)', 'fortran: ownership holds'
end program
