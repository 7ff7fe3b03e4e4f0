#include "methods/flow/two_loop/integrand.hpp"

#include <utility>

namespace dimreg::flowing {

Landscape::Landscape(const Diagram& diagram, std::vector<End> boundary)
    : ends(std::move(boundary)), points(diagram, monomials) {}

BranchIntegrand::BranchIntegrand(const Diagram& diagram, const Moments& moments,
                                 std::shared_ptr<const Landscape> known, const Options& options,
                                 Memory& memory)
    : landscape(std::move(known)), exponent(diagram.exponent),
      twice_power(2 * moments.rank + options.dim),
      // It takes the parts of jacobian^d and of the stretch that depend on eps.
      mu2(DoubleDouble(options.mu) * options.mu * diagram.stretch / diagram.branches.jacobian) {
    Goal goal{diagram.simplices, false, {}};
    const Wide jacobian = raised(Wide(diagram.branches.jacobian), options.dim, Wide(1));
    for (const Moment& term : moments.terms) {
        if (goal.values.empty() || goal.values.back() != std::pair(term.nu, term.j)) {
            goal.values.emplace_back(term.nu, term.j);
        }
        if (parts.empty() || parts.back().answer + 1 != goal.values.size() ||
            parts.back().eps != term.eps) {
            parts.push_back({goal.values.size() - 1, term.eps, {}});
        }
        const Wide coefficient = term.coefficient * jacobian *
                                 raised(Wide(term.j < 0 ? 1 / diagram.stretch : diagram.stretch),
                                        std::abs(term.j), Wide(1));
        monomials.add(parts.back().polynomial, term.degrees,
                      {times_two_to(coefficient.re, -term.j * exponent),
                       times_two_to(coefficient.im, -term.j * exponent)});
    }
    const Plan::Outlines outlines = [&](Mask lines) { return landscape->points[lines].outline; };
    plan = memory.get<Plan>([&](const Plan& kept) { return kept.fits(goal, outlines); },
                            [&] { return Plan(std::move(goal), outlines); });
}

double BranchIntegrand::cost() const {
    return 2e-6 * (3 + static_cast<double>(plan->nodes.size()) +
                   0.05 * static_cast<double>(plan->values.size() + parts.size()));
}

} // namespace dimreg::flowing
