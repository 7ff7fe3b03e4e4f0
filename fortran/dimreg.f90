! The Fortran interface, over dimreg.h. It is Fortran 2008: compile it with your program.
!
! values(:) holds the coefficients of eps**lowest to eps**order, so declare it as values(-2:0) for
! the default options. values(:, :) holds one such series in each column. errors has the shape of
! values. cause is one of DIMREG_CAUSE_*, and deepest is the power of the deepest pole, or 0.
! Nothing here prints or stops, and every procedure may run on many threads at once.
module dimreg
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: dimreg_A0, dimreg_B0, dimreg_C0, dimreg_D0, dimreg_E0
  public :: dimreg_A0i, dimreg_B0i, dimreg_C0i, dimreg_D0i, dimreg_E0i
  public :: dimreg_Aget, dimreg_Bget, dimreg_Cget, dimreg_Dget, dimreg_Eget
  public :: dimreg_coefficient, dimreg_coefficients, dimreg_get
  public :: dimreg_count, dimreg_index, dimreg_id, dimreg_cause_name
  public :: dimreg_prepare, dimreg_prepare_coefficients, dimreg_prepare_get
  public :: dimreg_evaluate, dimreg_free

  integer, parameter :: dp = c_double
  integer, parameter, public :: DIMREG_OK = 0, DIMREG_NOT_CONVERGED = 1, DIMREG_BAD_INPUT = 2, &
      DIMREG_UNSUPPORTED = 3, DIMREG_NO_MEMORY = 4, DIMREG_FAILURE = 5, DIMREG_POLES_DROPPED = 6
  integer, parameter, public :: DIMREG_CAUSE_NONE = -1, DIMREG_CAUSE_MET = 0, &
      DIMREG_CAUSE_VANISHES = 1, DIMREG_CAUSE_CANCELS = 2, DIMREG_CAUSE_EVALUATIONS = 3, &
      DIMREG_CAUSE_TIME = 4, DIMREG_CAUSE_ROUNDING = 5, DIMREG_CAUSE_STALLED = 6, &
      DIMREG_CAUSE_RANGE = 7, DIMREG_CAUSE_AMBIGUOUS = 8, DIMREG_CAUSE_PINCHED = 9, &
      DIMREG_CAUSE_DISAGREES = 10
  integer, parameter, public :: DIMREG_MESSAGE_SIZE = 1024, DIMREG_ID_SIZE = 16
  integer, parameter :: name_size = 128
  ! From its bits, since ieee_arithmetic would make each call save the floating-point state again.
  integer(c_int64_t), parameter :: nan_bits = int(z'7FF8000000000000', c_int64_t)
  real(dp), parameter :: nan = transfer(nan_bits, 1.0_dp)
  complex(dp), parameter :: complex_nan = transfer([nan_bits, nan_bits], (1.0_dp, 1.0_dp))

  ! A real option that is not set lies next to its default. A program can then compute with it,
  ! and mu=1 still differs from no mu. The library is given the default itself.
  real(dp), parameter :: unset_one = nearest(1.0_dp, 1.0_dp), &
      unset_rtol = nearest(1e-8_dp, 1.0_dp), unset_zero = tiny(1.0_dp), no_limit = huge(1.0_dp)

  ! The options of dimreg.h. One that is not set, such as a blank name, stands for the default, or
  ! in dimreg_evaluate for what the integral was prepared with.
  type, public :: dimreg_options
    integer :: lowest = -2, order = 0, dim = 4, threads = 0
    real(dp) :: mu = unset_one, rtol = unset_rtol, atol = unset_zero, max_seconds = no_limit, &
        deformation = unset_one
    integer(c_int64_t) :: max_evaluations = 4000000000_c_int64_t
    character(name_size) :: convention = '', metric = '', method = '', integrator = '', loops = ''
    logical :: check = .false.
  end type

  type, bind(c) :: c_options
    integer(c_int) :: lowest = -2, order = 0, dim = 4, threads = 0
    real(c_double) :: mu = 1, rtol = 1e-8_dp, atol = 0, max_seconds = no_limit, deformation = 1
    integer(c_int64_t) :: max_evaluations = 4000000000_c_int64_t
    type(c_ptr) :: names(5) = c_null_ptr
    integer(c_int) :: check = 0
  end type
  type(c_options), parameter :: defaults = c_options()

  ! Threads may share one. Free it with dimreg_free, also before it is prepared anew.
  type, public :: dimreg_prepared
    private
    type(c_ptr) :: handle = c_null_ptr
    type(c_options) :: options = defaults  ! only its numbers count
  end type

  interface dimreg_evaluate
    module procedure evaluate_one, evaluate_several, evaluate_one_real, evaluate_several_real
  end interface

  type, bind(c) :: c_output
    type(c_ptr) :: values, errors
    integer(c_size_t) :: size
    integer(c_int) :: deepest
    character(kind=c_char) :: message(DIMREG_MESSAGE_SIZE)
    integer(c_int) :: cause
  end type

  ! Options in C's form, with the text that they point to.
  type :: held_options
    type(c_options) :: c
    character(kind=c_char) :: names(name_size + 1, 5)
  end type

  ! What `run` is to compute: the coefficients `ids`, all up to `rank`, or a prepared integral.
  integer, parameter :: by_ids = 1, by_rank = 2, by_handle = 3
  type :: request
    integer :: way
    type(dimreg_prepared) :: prepared = dimreg_prepared()
    type(c_ptr) :: ids = c_null_ptr
    integer :: lines = 0, rank = 0
  end type

  interface
    integer(c_int) function c_coefficients(ids, arguments, count, options, output) &
        bind(c, name='dimreg_coefficients')
      import
      type(c_ptr), value :: ids
      complex(c_double_complex), intent(in) :: arguments(*)
      integer(c_size_t), value :: count
      type(c_ptr), value :: options
      type(c_output), intent(inout) :: output
    end function

    integer(c_int) function c_get(lines, rank, arguments, count, options, output) &
        bind(c, name='dimreg_get')
      import
      integer(c_int), value :: lines, rank
      complex(c_double_complex), intent(in) :: arguments(*)
      integer(c_size_t), value :: count
      type(c_ptr), value :: options
      type(c_output), intent(inout) :: output
    end function

    pure integer(c_int) function c_count(lines, rank) bind(c, name='dimreg_count')
      import
      integer(c_int), value :: lines, rank
    end function

    pure integer(c_int) function c_index(lines, rank, id) bind(c, name='dimreg_index')
      import
      integer(c_int), value :: lines, rank
      character(kind=c_char), intent(in) :: id(*)
    end function

    integer(c_int) function c_id(lines, rank, index, id) bind(c, name='dimreg_id')
      import
      integer(c_int), value :: lines, rank, index
      character(kind=c_char), intent(out) :: id(*)
    end function

    integer(c_int) function c_prepare(integrand, keys, lengths, count, options, prepared, message) &
        bind(c, name='dimreg_prepare')
      import
      character(kind=c_char), intent(in) :: integrand(*)
      type(c_ptr), intent(in) :: keys(*)
      integer(c_int), intent(in) :: lengths(*)
      integer(c_size_t), value :: count
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: prepared
      character(kind=c_char), intent(out) :: message(*)
    end function

    integer(c_int) function c_prepare_coefficients(ids, options, prepared, message) &
        bind(c, name='dimreg_prepare_coefficients')
      import
      character(kind=c_char), intent(in) :: ids(*)
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: prepared
      character(kind=c_char), intent(out) :: message(*)
    end function

    integer(c_int) function c_prepare_get(lines, rank, options, prepared, message) &
        bind(c, name='dimreg_prepare_get')
      import
      integer(c_int), value :: lines, rank
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: prepared
      character(kind=c_char), intent(out) :: message(*)
    end function

    integer(c_int) function c_evaluate(prepared, point, count, options, output) &
        bind(c, name='dimreg_evaluate')
      import
      type(c_ptr), value :: prepared
      complex(c_double_complex), intent(in) :: point(*)
      integer(c_size_t), value :: count
      type(c_ptr), value :: options
      type(c_output), intent(inout) :: output
    end function

    type(c_ptr) function c_cause_name(cause) bind(c, name='dimreg_cause_name')
      import
      integer(c_int), value :: cause
    end function

    subroutine c_free(prepared) bind(c, name='dimreg_free')
      import
      type(c_ptr), value :: prepared
    end subroutine
  end interface

contains

  ! The functions of LoopTools. Each argument is a square, and may be an integer, real or complex.

  recursive subroutine dimreg_A0(m, values, status, options, errors, message, cause, deepest)
    class(*), intent(in) :: m
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient('aa0', [number(m)], values, status, options, errors, message, cause, &
        deepest)
  end subroutine

  recursive subroutine dimreg_B0(p, m1, m2, values, status, options, errors, message, cause, &
      deepest)
    class(*), intent(in) :: p, m1, m2
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient('bb0', [number(p), number(m1), number(m2)], values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_C0(p1, p2, p1p2, m1, m2, m3, values, status, options, errors, &
      message, cause, deepest)
    class(*), intent(in) :: p1, p2, p1p2, m1, m2, m3
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient('cc0', [number(p1), number(p2), number(p1p2), number(m1), number(m2), &
        number(m3)], values, status, options, errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_D0(p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4, values, status, &
      options, errors, message, cause, deepest)
    class(*), intent(in) :: p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient('dd0', [number(p1), number(p2), number(p3), number(p4), number(p1p2), &
        number(p2p3), number(m1), number(m2), number(m3), number(m4)], values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_E0(p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, &
      m4, m5, values, status, options, errors, message, cause, deepest)
    class(*), intent(in) :: p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, m4, m5
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient('ee0', [number(p1), number(p2), number(p3), number(p4), number(p5), &
        number(p1p2), number(p2p3), number(p3p4), number(p4p5), number(p5p1), number(m1), &
        number(m2), number(m3), number(m4), number(m5)], values, status, options, errors, &
        message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_A0i(id, m, values, status, options, errors, message, cause, deepest)
    character(*), intent(in) :: id
    class(*), intent(in) :: m
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient(id, [number(m)], values, status, options, errors, message, cause, &
        deepest)
  end subroutine

  recursive subroutine dimreg_B0i(id, p, m1, m2, values, status, options, errors, message, cause, &
      deepest)
    character(*), intent(in) :: id
    class(*), intent(in) :: p, m1, m2
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient(id, [number(p), number(m1), number(m2)], values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_C0i(id, p1, p2, p1p2, m1, m2, m3, values, status, options, errors, &
      message, cause, deepest)
    character(*), intent(in) :: id
    class(*), intent(in) :: p1, p2, p1p2, m1, m2, m3
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient(id, [number(p1), number(p2), number(p1p2), number(m1), number(m2), &
        number(m3)], values, status, options, errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_D0i(id, p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4, values, status, &
      options, errors, message, cause, deepest)
    character(*), intent(in) :: id
    class(*), intent(in) :: p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient(id, [number(p1), number(p2), number(p3), number(p4), number(p1p2), &
        number(p2p3), number(m1), number(m2), number(m3), number(m4)], values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_E0i(id, p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, &
      m3, m4, m5, values, status, options, errors, message, cause, deepest)
    character(*), intent(in) :: id
    class(*), intent(in) :: p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, m4, m5
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_coefficient(id, [number(p1), number(p2), number(p3), number(p4), number(p5), &
        number(p1p2), number(p2p3), number(p3p4), number(p4p5), number(p5p1), number(m1), &
        number(m2), number(m3), number(m4), number(m5)], values, status, options, errors, &
        message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_Aget(m, rank, values, status, options, errors, message, cause, &
      deepest)
    integer, intent(in) :: rank
    class(*), intent(in) :: m
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_get(1, rank, [number(m)], values, status, options, errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_Bget(p, m1, m2, rank, values, status, options, errors, message, &
      cause, deepest)
    integer, intent(in) :: rank
    class(*), intent(in) :: p, m1, m2
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_get(2, rank, [number(p), number(m1), number(m2)], values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_Cget(p1, p2, p1p2, m1, m2, m3, rank, values, status, options, &
      errors, message, cause, deepest)
    integer, intent(in) :: rank
    class(*), intent(in) :: p1, p2, p1p2, m1, m2, m3
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_get(3, rank, [number(p1), number(p2), number(p1p2), number(m1), number(m2), &
        number(m3)], values, status, options, errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_Dget(p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4, rank, values, &
      status, options, errors, message, cause, deepest)
    integer, intent(in) :: rank
    class(*), intent(in) :: p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_get(4, rank, [number(p1), number(p2), number(p3), number(p4), number(p1p2), &
        number(p2p3), number(m1), number(m2), number(m3), number(m4)], values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_Eget(p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, &
      m4, m5, rank, values, status, options, errors, message, cause, deepest)
    integer, intent(in) :: rank
    class(*), intent(in) :: p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, m4, m5
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call dimreg_get(5, rank, [number(p1), number(p2), number(p3), number(p4), number(p5), &
        number(p1p2), number(p2p3), number(p3p4), number(p4p5), number(p5p1), number(m1), &
        number(m2), number(m3), number(m4), number(m5)], values, status, options, errors, &
        message, cause, deepest)
  end subroutine

  ! One coefficient at an array of arguments.
  recursive subroutine dimreg_coefficient(id, arguments, values, status, options, errors, &
      message, cause, deepest)
    character(*), intent(in) :: id
    complex(dp), intent(in) :: arguments(:)
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    character(kind=c_char), target :: text(len(id) + 1)
    call to_c(id, text)
    call run_one(request(by_ids, ids=c_loc(text)), arguments, values, status, options, errors, &
        message, cause, deepest)
  end subroutine

  ! Several of one function from one run, such as 'cc0, cc12'.
  recursive subroutine dimreg_coefficients(ids, arguments, values, status, options, errors, &
      message, cause, deepest)
    character(*), intent(in) :: ids
    complex(dp), intent(in) :: arguments(:)
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    character(kind=c_char), target :: text(len(ids) + 1)
    call to_c(ids, text)
    call run_several(request(by_ids, ids=c_loc(text)), arguments, values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  ! Aget to Eget by their number of lines.
  recursive subroutine dimreg_get(lines, rank, arguments, values, status, options, errors, &
      message, cause, deepest)
    integer, intent(in) :: lines, rank
    complex(dp), intent(in) :: arguments(:)
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call run_several(request(by_rank, lines=lines, rank=rank), arguments, values, status, &
        options, errors, message, cause, deepest)
  end subroutine

  ! How many columns Aget (1 line) to Eget (5 lines) fill; 0 if there is no such function or rank.
  pure recursive integer function dimreg_count(lines, rank)
    integer, intent(in) :: lines, rank
    dimreg_count = c_count(int(lines, c_int), int(rank, c_int))
  end function

  ! The column with this id; 0 if there is none.
  pure recursive integer function dimreg_index(lines, rank, id)
    integer, intent(in) :: lines, rank
    character(*), intent(in) :: id
    dimreg_index = c_index(int(lines, c_int), int(rank, c_int), trim(id) // c_null_char) + 1
  end function

  ! The id of a column; blank if there is none.
  recursive function dimreg_id(lines, rank, column) result(id)
    integer, intent(in) :: lines, rank, column
    character(DIMREG_ID_SIZE) :: id
    character(kind=c_char) :: text(DIMREG_ID_SIZE)
    id = ''
    if (c_id(int(lines, c_int), int(rank, c_int), int(column - 1, c_int), text) == DIMREG_OK) then
      call from_c(text, id)
    end if
  end function

  ! The word for a cause, such as 'met'; blank if there is none.
  recursive function dimreg_cause_name(cause) result(word)
    integer, intent(in) :: cause
    character(DIMREG_ID_SIZE) :: word
    character(kind=c_char), pointer :: text(:)
    call c_f_pointer(c_cause_name(int(cause, c_int)), text, [DIMREG_ID_SIZE])
    call from_c(text, word)
  end function

  ! Key i is a vector of lengths(i) components, or a number if that is 0 or lengths is absent.
  recursive subroutine dimreg_prepare(integrand, keys, prepared, status, options, lengths, message)
    character(*), intent(in) :: integrand, keys(:)
    type(dimreg_prepared), intent(out) :: prepared
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    integer, intent(in), optional :: lengths(:)
    character(*), intent(out), optional :: message
    type(held_options), target :: held
    character(kind=c_char), target :: texts(len(keys) + 1, size(keys))
    character(kind=c_char) :: said(DIMREG_MESSAGE_SIZE)
    type(c_ptr) :: pointers(size(keys)), settings
    integer(c_int) :: components(size(keys))
    integer :: i

    components = 0
    if (present(lengths)) then
      if (size(lengths) /= size(keys)) then
        call refuse('keys and lengths must have the same size', status, message)
        return
      end if
      components = int(lengths, c_int)
    end if
    do i = 1, size(keys)
      call to_c(keys(i), texts(:, i))
      pointers(i) = c_loc(texts(1, i))
    end do
    call hold(options, defaults, held, settings)
    prepared%options = held%c
    status = c_prepare(trim(integrand) // c_null_char, pointers, components, &
        size(keys, kind=c_size_t), settings, prepared%handle, said)
    call from_c(said, message)
  end subroutine

  recursive subroutine dimreg_prepare_coefficients(ids, prepared, status, options, message)
    character(*), intent(in) :: ids
    type(dimreg_prepared), intent(out) :: prepared
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    character(*), intent(out), optional :: message
    type(held_options), target :: held
    character(kind=c_char) :: said(DIMREG_MESSAGE_SIZE)
    type(c_ptr) :: settings

    call hold(options, defaults, held, settings)
    prepared%options = held%c
    status = c_prepare_coefficients(ids // c_null_char, settings, prepared%handle, said)
    call from_c(said, message)
  end subroutine

  recursive subroutine dimreg_prepare_get(lines, rank, prepared, status, options, message)
    integer, intent(in) :: lines, rank
    type(dimreg_prepared), intent(out) :: prepared
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    character(*), intent(out), optional :: message
    type(held_options), target :: held
    character(kind=c_char) :: said(DIMREG_MESSAGE_SIZE)
    type(c_ptr) :: settings

    call hold(options, defaults, held, settings)
    prepared%options = held%c
    status = c_prepare_get(int(lines, c_int), int(rank, c_int), settings, prepared%handle, said)
    call from_c(said, message)
  end subroutine

  recursive subroutine evaluate_one(prepared, point, values, status, options, errors, message, &
      cause, deepest)
    type(dimreg_prepared), intent(in) :: prepared
    complex(dp), intent(in) :: point(:)
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call run_one(request(by_handle, prepared), point, values, status, options, errors, message, &
        cause, deepest)
  end subroutine

  recursive subroutine evaluate_several(prepared, point, values, status, options, errors, &
      message, cause, deepest)
    type(dimreg_prepared), intent(in) :: prepared
    complex(dp), intent(in) :: point(:)
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call run_several(request(by_handle, prepared), point, values, status, options, errors, &
        message, cause, deepest)
  end subroutine

  recursive subroutine evaluate_one_real(prepared, point, values, status, options, errors, &
      message, cause, deepest)
    type(dimreg_prepared), intent(in) :: prepared
    real(dp), intent(in) :: point(:)
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call run_one(request(by_handle, prepared), cmplx(point, kind=dp), values, status, options, &
        errors, message, cause, deepest)
  end subroutine

  recursive subroutine evaluate_several_real(prepared, point, values, status, options, errors, &
      message, cause, deepest)
    type(dimreg_prepared), intent(in) :: prepared
    real(dp), intent(in) :: point(:)
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    call run_several(request(by_handle, prepared), cmplx(point, kind=dp), values, status, &
        options, errors, message, cause, deepest)
  end subroutine

  recursive subroutine dimreg_free(prepared)
    type(dimreg_prepared), intent(inout) :: prepared
    call c_free(prepared%handle)
    prepared%handle = c_null_ptr
  end subroutine

  recursive subroutine run_one(what, point, values, status, options, errors, message, cause, &
      deepest)
    type(request), intent(in) :: what
    complex(dp), intent(in) :: point(:)
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    logical :: alike

    alike = .true.
    if (present(errors)) alike = all(shape(errors) == shape(values))
    if (alike) then
      call run(what, point, size(values, 1), size(values), values, status, options, errors, &
          message, cause, deepest)
    else
      values = complex_nan
      errors = nan
      call refuse('errors must have the shape of values', status, message, cause, deepest)
    end if
  end subroutine

  recursive subroutine run_several(what, point, values, status, options, errors, message, cause, &
      deepest)
    type(request), intent(in) :: what
    complex(dp), intent(in) :: point(:)
    complex(dp), intent(out) :: values(:, :)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), optional :: errors(:, :)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    logical :: alike

    alike = .true.
    if (present(errors)) alike = all(shape(errors) == shape(values))
    if (alike) then
      call run(what, point, size(values, 1), size(values), values, status, options, errors, &
          message, cause, deepest)
    else
      values = complex_nan
      errors = nan
      call refuse('errors must have the shape of values', status, message, cause, deepest)
    end if
  end subroutine

  recursive subroutine run(what, point, rows, room, values, status, options, errors, message, &
      cause, deepest)
    type(request), intent(in) :: what
    complex(dp), intent(in) :: point(:)
    integer, intent(in) :: rows, room
    complex(dp), intent(out), target :: values(room)
    integer, intent(out) :: status
    type(dimreg_options), intent(in), optional :: options
    real(dp), intent(out), target, optional :: errors(room)
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    type(held_options), target :: held
    type(c_output) :: output
    type(c_ptr) :: settings
    integer(c_size_t) :: count
    integer :: powers

    values = complex_nan
    if (present(errors)) errors = nan
    call hold(options, what%prepared%options, held, settings)
    call inherit_range(held%c, what%prepared%options, rows)
    powers = held%c%order - held%c%lowest + 1
    ! With more rows than powers, the values would stand at the wrong indices.
    if (rows /= powers .and. powers > 0) then
      call refuse('the first index of values must run from options%lowest to options%order', &
          status, message, cause, deepest)
      return
    end if

    output%size = int(room, c_size_t)
    output%values = c_null_ptr
    output%errors = c_null_ptr
    if (room > 0) output%values = c_loc(values)
    if (room > 0 .and. present(errors)) output%errors = c_loc(errors)
    count = size(point, kind=c_size_t)
    if (what%way == by_handle) then
      status = c_evaluate(what%prepared%handle, point, count, settings, output)
    else if (what%way == by_ids) then
      status = c_coefficients(what%ids, point, count, settings, output)
    else
      status = c_get(int(what%lines, c_int), int(what%rank, c_int), point, count, settings, output)
    end if
    call from_c(output%message, message)
    if (present(cause)) cause = output%cause
    if (present(deepest)) then
      deepest = output%deepest
    else if (status == DIMREG_OK .and. output%deepest < min(held%c%lowest, 0)) then
      ! C lets a raised `lowest` pass, since its caller always sees the deepest pole.
      status = DIMREG_POLES_DROPPED
      if (present(message)) then
        message = 'the poles below eps**lowest are missing: lower options%lowest, or pass ' // &
            'the argument deepest to do without them'
      end if
    end if
  end subroutine

  ! Gives the pointer that C takes for these options. What they leave unset comes from `base`, but
  ! for the range of the powers. held%c has the numbers that are then in force.
  recursive subroutine hold(options, base, held, settings)
    type(dimreg_options), intent(in), optional :: options
    type(c_options), intent(in) :: base
    type(held_options), intent(out), target :: held
    type(c_ptr), intent(out) :: settings
    character(name_size) :: names(5)
    integer :: i

    settings = c_null_ptr
    held%c = base
    held%c%names = c_null_ptr
    if (.not. present(options)) return
    held%c%lowest = options%lowest
    held%c%order = options%order
    if (options%dim /= defaults%dim) held%c%dim = options%dim
    if (options%threads /= defaults%threads) held%c%threads = options%threads
    if (differs(options%mu, unset_one)) held%c%mu = options%mu
    if (differs(options%rtol, unset_rtol)) held%c%rtol = options%rtol
    if (differs(options%atol, unset_zero)) held%c%atol = options%atol
    if (differs(options%max_seconds, no_limit)) held%c%max_seconds = options%max_seconds
    if (differs(options%deformation, unset_one)) held%c%deformation = options%deformation
    if (options%max_evaluations /= defaults%max_evaluations) then
      held%c%max_evaluations = options%max_evaluations
    end if
    if (options%check) held%c%check = 1
    names = [options%convention, options%metric, options%method, options%integrator, options%loops]
    do i = 1, size(names)
      if (names(i) == '') cycle
      call to_c(names(i), held%names(:, i))
      held%c%names(i) = c_loc(held%names(1, i))
    end do
    settings = c_loc(held%c)
  end subroutine

  ! An end of the range that has its default is that of `base`, if the values have that many rows.
  pure recursive subroutine inherit_range(options, base, rows)
    type(c_options), intent(inout) :: options
    type(c_options), intent(in) :: base
    integer, intent(in) :: rows
    integer(c_int) :: lowest, order

    lowest = merge(base%lowest, options%lowest, options%lowest == defaults%lowest)
    order = merge(base%order, options%order, options%order == defaults%order)
    if (order - lowest + 1 /= rows) return
    options%lowest = lowest
    options%order = order
  end subroutine

  ! By their bits, since a comparison with NaN may trap.
  pure recursive logical function differs(a, b)
    real(dp), intent(in) :: a, b
    differs = transfer(a, nan_bits) /= transfer(b, nan_bits)
  end function

  ! What is no number becomes NaN, which the library refuses.
  recursive complex(dp) function number(x)
    class(*), intent(in) :: x
    select type (x)
    type is (real(dp))
      number = cmplx(x, kind=dp)
    type is (complex(dp))
      number = x
    type is (real(c_float))
      number = cmplx(x, kind=dp)
    type is (complex(c_float))
      number = cmplx(x, kind=dp)
    type is (integer(c_int32_t))
      number = cmplx(x, kind=dp)
    type is (integer(c_int64_t))
      number = cmplx(x, kind=dp)
    class default
      number = complex_nan
    end select
  end function

  recursive subroutine refuse(reason, status, message, cause, deepest)
    character(*), intent(in) :: reason
    integer, intent(out) :: status
    character(*), intent(out), optional :: message
    integer, intent(out), optional :: cause, deepest
    if (present(cause)) cause = DIMREG_CAUSE_NONE
    if (present(deepest)) deepest = 0
    status = DIMREG_BAD_INPUT
    if (present(message)) message = reason
  end subroutine

  recursive subroutine to_c(text, bytes)
    character(*), intent(in) :: text
    character(kind=c_char), intent(out) :: bytes(:)
    integer :: i
    do i = 1, len_trim(text)
      bytes(i) = text(i:i)
    end do
    bytes(len_trim(text) + 1) = c_null_char
  end subroutine

  recursive subroutine from_c(bytes, text)
    character(kind=c_char), intent(in) :: bytes(:)
    character(*), intent(out), optional :: text
    integer :: i
    if (.not. present(text)) return
    text = ''
    do i = 1, min(len(text), size(bytes))
      if (bytes(i) == c_null_char) exit
      text(i:i) = bytes(i)
    end do
  end subroutine

end module
