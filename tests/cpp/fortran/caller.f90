! Calls the Fortran module, and compares with closed forms.
program caller
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use dimreg
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: pi = acos(-1d0)
  complex(dp) :: v(-2:0), table(-2:0, 46)
  integer :: status
  character(200) :: message = ''

  call check_scalars()
  call check_tensors()
  call check_argument_order()
  call check_prepared()
  call check_inheritance()
  call check_dropped_poles()
  call check_causes()
  call check_failures()
  call check_threads()
  print '(a)', 'all right'

contains

  subroutine require(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(3a)', what, ': ', trim(message)
    error stop 1
  end subroutine

  subroutine expect(found, re, im, what)
    complex(dp), intent(in) :: found
    real(dp), intent(in) :: re, im
    character(*), intent(in) :: what
    call require(status == DIMREG_OK, what)
    call require(abs(found - cmplx(re, im, dp)) < 1d-10, what)
  end subroutine

  subroutine expect_refusal(cause)
    character(*), intent(in) :: cause
    call require(status == DIMREG_BAD_INPUT .and. index(message, cause) > 0, cause)
  end subroutine

  subroutine check_scalars()
    complex(dp), parameter :: m = (3d0, -0.5d0), tadpole = m * (1 - log(m))
    complex(dp) :: longer(-1:1)
    real(dp) :: errors(-2:0)

    call dimreg_A0(m, v, status, errors=errors, message=message)
    call expect(v(0), real(tadpole), aimag(tadpole), 'A0')
    call require(all(errors < 1d-10) .and. message == '', 'errors')
    call dimreg_B0(1d0, 0, 0.0, v, status)
    call expect(v(0), 2d0, pi, 'B0')
    call dimreg_C0(0, 0, 4, 1, 1, 1, v, status, dimreg_options())
    call expect(v(0), -pi**2 / 8, 0d0, 'C0')
    call dimreg_D0(0, 0, 0, 0, -2, -3, 0, 0, 0, 0, v, status, dimreg_options(convention='rgamma'))
    call expect(v(0), (2 * log(2d0) * log(3d0) - pi**2) / 6, 0d0, 'D0')
    call expect(v(-2), 4d0 / 6, 0d0, 'the double pole')
    call dimreg_E0(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, v, status)
    call expect(v(0), -1d0 / 12, 0d0, 'E0')
    call dimreg_A0(4, longer, status, dimreg_options(lowest=-1, order=1, mu=2))
    call expect(longer(1), 4 + pi**2 / 3, 0d0, 'order 1')
    call dimreg_A0(4, v, status, dimreg_options(dim=3))
    call expect(v(0), 4 * sqrt(pi), 0d0, 'three dimensions')
  end subroutine

  subroutine check_tensors()
    real(dp) :: errors(-2:0, 46)

    call dimreg_A0i('aa00', 1, v, status)
    call expect(v(0), 3d0 / 8, 0d0, 'A00')
    call dimreg_B0i('bb1   ', 1, 0, 1, table(0, 1:5:2), status)
    call expect(table(0, 5), -0.5d0, 0d0, 'B1 into a strided section')
    call dimreg_Aget(1, 2, table, status)
    call expect(table(0, 2), 3d0 / 8, 0d0, 'Aget')
    call dimreg_Bget(0, 2, 2, 1, table, status)
    call expect(table(0, dimreg_index(2, 1, 'dbb0')), 1d0 / 12, 0d0, 'Bget')
    call dimreg_Dget(0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 4, table, status, errors=errors)
    call expect(table(0, dimreg_index(4, 4, 'dd123')), -1d0 / 720, 0d0, 'Dget')
    call require(all(errors < 1d-10) .and. dimreg_count(4, 4) == 46, 'the size of Dget')
    call require(dimreg_id(3, 2, 4) == 'cc00', 'an id')
    call require(dimreg_id(3, 2, 8) == '', 'no id')
  end subroutine

  ! Each function hands on its arguments in their order.
  subroutine check_argument_order()
    complex(dp), parameter :: x(15) = [-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, 5]
    complex(dp) :: wanted(-2:0, 5)

    call dimreg_coefficients('cc0, cc1', x(8:13), wanted, status)
    call dimreg_C0(-8, -9, -10, 1, 2, 3, v, status)
    call expect(v(0), real(wanted(0, 1)), 0d0, 'the order of C0')
    call dimreg_C0i('cc1', -8, -9, -10, 1, 2, 3, v, status)
    call expect(v(0), real(wanted(0, 2)), 0d0, 'the order of C0i')
    call dimreg_Cget(-8, -9, -10, 1, 2, 3, 1, table, status)
    call expect(table(0, 2), real(wanted(0, 2)), 0d0, 'the order of Cget')
    call dimreg_get(4, 1, x(5:14), wanted, status)
    call dimreg_D0i('dd1', -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, v, status)
    call expect(v(0), real(wanted(0, 2)), 0d0, 'the order of D0i')
    call dimreg_Eget(-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, 5, 1, wanted, status)
    call dimreg_E0i('ee1', -1, -2, -3, -4, -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, 5, v, status)
    call expect(v(0), real(wanted(0, 2)), 0d0, 'the order of E0i')
    call dimreg_coefficient('ee1', x, v, status)
    call expect(v(0), real(wanted(0, 2)), 0d0, 'the order of Eget')
  end subroutine

  subroutine check_prepared()
    type(dimreg_prepared) :: integral
    type(dimreg_options) :: options
    complex(dp) :: deep(-4:0)

    options = dimreg_options(metric='minkowski', method='flow')
    call dimreg_prepare('1/((k^2 - m2) * (k+p)^2)', ['p ', 'm2'], integral, status, options, [4, 0])
    call dimreg_evaluate(integral, [2d0, 1d0, 1d0, 1d0, 1d0], v, status)
    call expect(v(0), 2d0, 0d0, 'a prepared bubble')
    options%mu = 3
    call dimreg_evaluate(integral, [complex(dp) :: 2, 1, 1, 1, 1], v, status, options)
    call expect(v(0), 2 + log(9d0), 0d0, 'another scale')
    call dimreg_free(integral)
    call dimreg_evaluate(integral, [1d0], v, status, message=message)
    call expect_refusal('not been prepared')

    options = dimreg_options(loops='k, q', lowest=-4)
    call dimreg_prepare('1/((k^2 + 1) * (q^2 + 1))', [character ::], integral, status, options)
    call dimreg_evaluate(integral, [real(dp) ::], deep, status)
    call expect(deep(0), 3 + pi**2 / 6, 0d0, 'two loops')
    call dimreg_free(integral)

    call dimreg_prepare_get(3, 2, integral, status)
    call dimreg_evaluate(integral, [0d0, 0d0, 0d0, 1d0, 1d0, 1d0], table, status)
    call expect(table(0, dimreg_index(3, 2, 'cc12')), -1d0 / 24, 0d0, 'a prepared Cget')
    call dimreg_free(integral)
  end subroutine

  ! Options at evaluation change only what they set. A0(1) = -mu**(2 eps) Gamma(eps - 1).
  subroutine check_inheritance()
    real(dp), parameter :: euler = 0.5772156649015329d0
    type(dimreg_prepared) :: integral
    complex(dp) :: shifted(-1:1), deep(-4:0)

    call dimreg_prepare('1/(k^2 - m2)', ['m2'], integral, status, &
        dimreg_options(convention='standard', metric='minkowski', mu=2, check=.true.))
    call dimreg_evaluate(integral, [1d0], v, status, dimreg_options(mu=5), message=message)
    call expect(v(0), 1 - euler + log(25d0), 0d0, 'the convention and the metric stay')
    call dimreg_evaluate(integral, [1d0], v, status, dimreg_options(rtol=1d-10))
    call expect(v(0), 1 - euler + log(4d0), 0d0, 'the scale stays')
    call dimreg_evaluate(integral, [1d0], v, status, dimreg_options(mu=1, convention='msbar'))
    call expect(v(0), 1d0, 0d0, 'a default that is set counts')
    call dimreg_free(integral)

    call dimreg_prepare_coefficients('aa0', integral, status, dimreg_options(lowest=-1, order=1))
    call dimreg_evaluate(integral, [4d0], shifted, status, dimreg_options(mu=2))
    call expect(shifted(1), 4 + pi**2 / 3, 0d0, 'the range stays')
    call dimreg_evaluate(integral, [4d0], deep, status, dimreg_options(mu=2, lowest=-4))
    call expect(deep(0), 4d0, 0d0, 'another range')
    call dimreg_free(integral)

    call dimreg_prepare_coefficients('bb0', integral, status, dimreg_options(rtol=1d-20))
    call dimreg_evaluate(integral, [1d0, 0d0, 0d0], v, status, dimreg_options(mu=2))
    call require(status == DIMREG_NOT_CONVERGED, 'the tolerance stays')
    call dimreg_evaluate(integral, [1d0, 0d0, 0d0], v, status, dimreg_options(rtol=1d-8))
    call expect(v(0), 2d0, pi, 'the default tolerance, if it is set')
    call dimreg_free(integral)
  end subroutine

  subroutine check_dropped_poles()
    type(dimreg_prepared) :: integral
    complex(dp) :: finite(0:0), deep(-3:0)
    integer :: deepest

    call dimreg_prepare('1/(eps^2 * (k^2 + 1))', [character ::], integral, status)
    call dimreg_evaluate(integral, [real(dp) ::], v, status, message=message, deepest=deepest)
    call require(status == DIMREG_POLES_DROPPED .and. index(message, '-3') > 0, 'a triple pole')
    call require(deepest == -3 .and. abs(v(-2) + 1) < 1d-10, 'the other values stay')
    call dimreg_evaluate(integral, [real(dp) ::], deep, status, dimreg_options(lowest=-3))
    call expect(deep(-3), -1d0, 0d0, 'room for a triple pole')
    call dimreg_free(integral)

    call dimreg_A0(1, finite, status, dimreg_options(lowest=0), message=message)
    call require(status == DIMREG_POLES_DROPPED .and. index(message, 'deepest') > 0, 'a pole')
    call dimreg_A0(1, finite, status, dimreg_options(lowest=0), deepest=deepest)
    call expect(finite(0), 1d0, 0d0, 'the finite part alone')
    call require(deepest == -1, 'the deepest pole')
    call dimreg_C0(0, 0, 4, 1, 1, 1, finite, status, dimreg_options(lowest=0))
    call expect(finite(0), -pi**2 / 8, 0d0, 'no pole to drop')
  end subroutine

  subroutine check_causes()
    integer :: cause

    call dimreg_A0(1, v, status, cause=cause)
    call require(cause == DIMREG_CAUSE_MET, 'met')
    call require(dimreg_cause_name(cause) == 'met', 'the name of a cause')
    call dimreg_Aget(0, 2, table, status, cause=cause)
    call require(cause == DIMREG_CAUSE_VANISHES, 'vanishes')
    call dimreg_B0(1, 0, 0, v, status, dimreg_options(rtol=1d-20), cause=cause)
    call require(cause == DIMREG_CAUSE_ROUNDING, 'rounding')
    call dimreg_A0('m', v, status, cause=cause)
    call require(cause == DIMREG_CAUSE_NONE, 'no cause')
    call require(dimreg_cause_name(cause) == '', 'the name of no cause')
    call require(dimreg_cause_name(DIMREG_CAUSE_DISAGREES) == 'disagrees', 'the last cause')
  end subroutine

  subroutine check_failures()
    type(dimreg_prepared) :: integral
    complex(dp) :: longer(-2:1)
    real(dp) :: errors(2)

    call dimreg_A0((1d0, 1d0), v, status, message=message)
    call require(status == DIMREG_UNSUPPORTED .and. index(message, 'imaginary') > 0, 'a bad mass')
    call require(all(ieee_is_nan(real(v))), 'NaN after a failure')
    call dimreg_A0('m', v, status, message=message)
    call expect_refusal('argument 1')
    call dimreg_A0(1, longer, status, message=message)
    call expect_refusal('first index')
    call dimreg_A0(1, v, status, errors=errors, message=message)
    call expect_refusal('shape')
    call dimreg_Bget(1, 1, 1, 4, table(:, :2), status, message=message)
    call expect_refusal('room')
    call dimreg_prepare('1/(k^2 + m2)', ['m2'], integral, status, &
        dimreg_options(integrator='other'), message=message)
    call expect_refusal('gauss')
    call dimreg_B0(1, 0, 0, v, status, dimreg_options(rtol=1d-20), message=message)
    call require(status == DIMREG_NOT_CONVERGED .and. message /= '', 'a missed tolerance')
    call dimreg_D0(0, 0, 0, 0, 0, 0, 1d-200, 1d-200, 1d-200, 1d-200, v, status)
    call require(status /= DIMREG_OK, 'an overflow is flagged, and not trapped')
  end subroutine

  subroutine check_threads()
    type(dimreg_prepared) :: bubble
    complex(dp) :: prepared(-2:0, 200), direct(-2:0, 200)
    integer :: statuses(2, 200), i

    call dimreg_prepare_coefficients('bb0', bubble, status)
    !$omp parallel do num_threads(4)
    do i = 1, 200
      call dimreg_evaluate(bubble, [-1d0 * i, 0d0, 0d0], prepared(:, i), statuses(1, i))
      call dimreg_B0(-i, 0, 0, direct(:, i), statuses(2, i), dimreg_options(mu=i))
    end do
    call require(all(statuses == DIMREG_OK), 'threads')
    do i = 1, 200
      call expect(prepared(0, i), 2 - log(1d0 * i), 0d0, 'threads share a prepared function')
      call expect(direct(0, i), 2 + log(1d0 * i), 0d0, 'threads have their own options')
    end do
    call dimreg_free(bubble)
  end subroutine

end program
