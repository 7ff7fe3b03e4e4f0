// The function of the branch parameters that is integrated: everything about one diagram at one
// kinematic point that does not depend on where it is evaluated.
#pragma once

#include <memory>
#include <vector>

#include "methods/flow/core/plan.hpp"
#include "methods/flow/two_loop/boundary.hpp"
#include "methods/flow/two_loop/stationary.hpp"

namespace dimreg::flowing {

/// What the contour depends on.
struct Landscape {
    Landscape(const Diagram& diagram, std::vector<End> boundary);

    [[nodiscard]] const End& end(std::size_t cone, std::size_t axis) const {
        return ends[(cone + axis) % ends.size()];
    }

    std::vector<End> ends;
    Monomials monomials;
    StationaryPoints points;
};

struct BranchIntegrand {
    /// eps^eps * polynomial(X) * one of the plan's answers
    struct Part {
        std::size_t answer = 0;
        int eps = 0;
        Sum polynomial;
    };

    BranchIntegrand(const Diagram& diagram, const Moments& moments,
                    std::shared_ptr<const Landscape> known, const Options& options, Memory& memory);

    /// The seconds that one node takes in double, on one usual core.
    [[nodiscard]] double cost() const;

    std::shared_ptr<const Landscape> landscape;
    std::shared_ptr<const Plan> plan;
    Monomials monomials; ///< of the parts
    std::vector<Part> parts;
    int exponent;    ///< G is in units of 2^exponent
    int twice_power; ///< of 1 / U, at eps = 0
    DoubleDouble mu2;
};

} // namespace dimreg::flowing
