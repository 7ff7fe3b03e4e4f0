#include "methods/flow/two_loop/integrand.hpp"

#include <utility>

namespace dimreg::flowing {

BranchIntegrand::BranchIntegrand(const Diagram& diagram, const Moments& moments,
                                 std::vector<End> boundary, const Options& options, Memory& memory)
    : ends(std::move(boundary)), points(diagram, monomials), exponent(diagram.exponent),
      twice_power(2 * moments.rank + options.dim), mu(options.mu) {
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
        const Wide coefficient = term.coefficient * jacobian;
        monomials.add(parts.back().polynomial, term.degrees,
                      {times_two_to(coefficient.re, -term.j * exponent),
                       times_two_to(coefficient.im, -term.j * exponent)});
    }
    mu /= std::sqrt(diagram.branches.jacobian); // the rest of jacobian^d
    const Plan::Outlines outlines = [&](Mask lines) { return points[lines].outline; };
    plan = memory.get<Plan>([&](const Plan& kept) { return kept.fits(goal, outlines); },
                            [&] { return Plan(std::move(goal), outlines); });
}

} // namespace dimreg::flowing
