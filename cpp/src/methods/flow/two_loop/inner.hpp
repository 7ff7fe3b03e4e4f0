// The integrand at a pack of points of the contour: one run of the flow over the three simplices.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "methods/flow/two_loop/batch.hpp"
#include "methods/flow/two_loop/integrand.hpp"

namespace dimreg::flowing {

/// The workspace of one thread, in double or in double-double.
template <class R> class Inner {
    using P = Pack<R>;
    using Z = Cx<P>;

  public:
    using Point = std::array<Cx<DoubleDouble>, 3>; ///< log X

    /// Sets `series`, over Gamma(1 + 2 eps) and with effort.order + 1 terms from the plan's deepest
    /// pole on. There is at most one point per lane. The control run shares no grid point and no
    /// rounding with the main one.
    void evaluate(const BranchIntegrand& integrand, std::span<const Point> points, Effort effort,
                  Runner& runner);

    Taylor<P> series;
    std::vector<Pack<double>> bulk; ///< per coefficient, the summed size of the terms that made it

  private:
    /// What the rays need to know of a face.
    struct Outlook {
        Pack<double> nearness; ///< positive if its singular point is within reach of the rays
        Pack<double> depth;    ///< positive if its stationary point may lie inside
    };

    /// Sets the faces of the plan, in a unit in which |G| is at most about 1.
    void set_faces(const BranchIntegrand& integrand);
    /// Returns false if a monomial has underflowed.
    bool lay_ray(const Plan& plan, std::size_t lane, Effort effort);
    void add_parts(const BranchIntegrand& integrand);
    void restore_units(const BranchIntegrand& integrand);

    std::array<Z, 3> x_;
    Z u_; ///< the first Symanzik polynomial
    Pack<double> unit_{};
    Batch<R> batch_;
    std::vector<Z> monomials_;
    std::vector<Pack<double>> corners_; ///< |G| at each
    std::vector<Pack<double>> scales_;
    std::vector<Outlook> outlooks_;
    std::vector<Face<P>> faces_;
    std::vector<Extent> extents_;
    std::array<Ray, pack_size> rays_;
};

extern template class Inner<double>;
extern template class Inner<DoubleDouble>;

} // namespace dimreg::flowing
