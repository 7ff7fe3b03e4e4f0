// The integrand at one point of the contour: one run of the flow over the three simplices.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "methods/flow/core/sweep.hpp"
#include "methods/flow/two_loop/integrand.hpp"

namespace dimreg::flowing {

/// The workspace of one thread, in double or in double-double.
template <class R> class Inner {
    using Z = Cx<R>;

  public:
    /// Sets `series`, over Gamma(1 + 2 eps) and with effort.order + 1 terms from the plan's deepest
    /// pole on. The control run shares no grid point and no rounding with the main one.
    void evaluate(const BranchIntegrand& integrand, const std::array<Z, 3>& u, Effort effort,
                  Runner& runner);

    Taylor<R> series;
    std::vector<double> bulk; ///< per coefficient, the summed size of the terms that made it

  private:
    /// Sets the faces of the plan, in a unit in which |G| is at most about 1. Returns that unit.
    double set_faces(const BranchIntegrand& integrand, const std::array<Z, 3>& x, const Z& u);
    [[nodiscard]] Opening opening(const BranchIntegrand& integrand) const;

    std::vector<Z> monomials_;
    std::vector<double> corners_; ///< |G| at each
    std::vector<Extent> extents_;
    std::vector<Face<R>> faces_;
    Taylor<R> factor_;
    Ray ray_;
    Sweep<R> sweep_;
};

extern template class Inner<double>;
extern template class Inner<DoubleDouble>;

} // namespace dimreg::flowing
