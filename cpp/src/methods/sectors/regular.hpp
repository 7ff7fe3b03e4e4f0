// What is left of the integrand in a sector without its powers of the t: a function that is regular
// on the closed cube, as a series in eps.
//
// Above a threshold the parameters become x_i (1 - i lambda h_i), where h_i = x_i dh / dx_i and h
// is F over the polynomial with the moduli of its coefficients. Then Im F < 0 where F = 0. The map
// is the same in every sector and smooth up to each boundary.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "methods/sectors/jet.hpp"
#include "methods/sectors/parametric.hpp"

namespace dimreg::sectors {

/// Monomials of some variables, each one multiplication from an earlier one. Number 0 is 1.
struct Products {
    std::vector<std::array<std::uint32_t, 2>> steps; ///< the earlier monomial, and the variable
};

/// The polynomials of a sector, without the terms that vanish on one of its faces.
struct Program {
    struct Piece {
        std::uint32_t monomial = 0; ///< of the t
        std::uint32_t phase = 0;    ///< of the 1 - i lambda h_i
        std::uint32_t eps = 0;
        Complex coefficient;
        double modulus = 0;
        std::vector<std::pair<std::size_t, double>>
            lines; ///< in F: the x that it has, with their degrees
    };

    /// `degrees` are those of each summand in the t. One that exceeds `highest` is left out.
    Program(const Integrand& integrand, const std::array<std::vector<Degrees>, 3>& degrees,
            const Degrees& highest, bool deformed);

    Products monomials;
    Products phases;
    std::array<std::vector<Piece>, 3> polynomials;
    bool cancels = false;            ///< whether F has a negative term
    std::size_t numerator_terms = 0; ///< the powers of eps that P has
};

/// The workspace for one kind of number: `Lanes`, or a `Jet` of them.
template <class T> class Regular {
  public:
    /// Sets the first `length` of `series`. Without `deformation`, F must be real and positive.
    void evaluate(const Integrand& integrand, const Program& program,
                  std::optional<double> deformation, std::size_t length);

    std::vector<T> t; ///< the input
    std::vector<Cx<T>> series;
    /// Positive in a lane where F has passed its cut, or U its own, so that the contour is wrong.
    Lanes off_sheet;
    /// How much the cancellation among the terms of F magnifies the rounding.
    Lanes conditioning = 1;

  private:
    void evaluate_real(const Integrand& integrand, const Program& program, std::size_t length);
    void evaluate_complex(const Integrand& integrand, const Program& program, double deformation,
                          std::size_t length);
    T modulus_of(const Program& program) const;
    Cx<T> deform(const Program& program, std::size_t n, const T& modulus, double deformation);

    std::vector<T> monomials_;
    std::vector<T> reals_;
    std::vector<Cx<T>> turns_; ///< 1 - i lambda h_i
    std::vector<Cx<T>> phases_;
    std::vector<Cx<T>> matrix_;
};

extern template class Regular<Lanes>;
extern template class Regular<Jet>;

} // namespace dimreg::sectors
