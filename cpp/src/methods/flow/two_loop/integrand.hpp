// The function of the branch parameters that is integrated: everything about one diagram at one
// kinematic point that does not depend on where it is evaluated.
#pragma once

#include <memory>
#include <vector>

#include "methods/flow/core/plan.hpp"
#include "methods/flow/two_loop/boundary.hpp"
#include "methods/flow/two_loop/stationary.hpp"

namespace dimreg::flowing {

struct BranchIntegrand {
    /// eps^eps * polynomial(X) * one of the plan's answers
    struct Part {
        std::size_t answer = 0;
        int eps = 0;
        Sum polynomial;
    };

    BranchIntegrand(const Diagram& diagram, const Moments& moments, std::vector<End> boundary,
                    const Options& options, Memory& memory);

    std::vector<End> ends;
    Monomials monomials;
    StationaryPoints points;
    std::shared_ptr<const Plan> plan;
    std::vector<Part> parts;
    int exponent;    ///< G is in units of 2^exponent
    int twice_power; ///< of 1 / U, at eps = 0
    double mu;
};

} // namespace dimreg::flowing
