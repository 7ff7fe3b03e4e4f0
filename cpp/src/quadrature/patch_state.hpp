// Improves the estimate of one patch: by the planned rules, or by cubature.
#pragma once

#include <vector>

#include "quadrature/handover.hpp"
#include "quadrature/pilot.hpp"

namespace dimreg {

/// Against the terms' sizes, a sum this small is zero. Empirical.
inline constexpr double zero_level = 2e-13;

/// A patch and the best that is known of it.
struct Part {
    PatchSums sums;
    Sizes sizes;
    Estimate estimate;
    Errors magnitudes;
    bool checked = false; ///< whether `estimate` has an error from a comparison
    bool stalled = false;
    bool by_cubature = false;
};

/// Whether the part's error is more than is allowed, and more than its rounding.
bool falls_short(const Part& part, const Errors& allowed);

/// The evaluations that a plan takes.
double cost(const Part& part, const Plan& plan);

/// Plans and runs the rules of all parts, within one budget.
class PartRunner {
  public:
    PartRunner(const Conversion& conversion, bool wary, Context& context);

    /// The plan for `allowed`, or an affordable one if that cannot be met.
    Plan plan_for(Part& part, const Errors& allowed) const;
    /// The plan for `allowed`, or the closest one within `evaluations`.
    Plan plan_within(Part& part, Errors allowed, double evaluations) const;
    void execute(Part& part, const Plan& plan, const Errors& allowed);

    /// The evaluations that are left.
    [[nodiscard]] double budget() const;
    [[nodiscard]] bool can_plan(const Part& part) const;
    [[nodiscard]] bool out_of_budget() const { return out_of_budget_; }
    void give_up() { out_of_budget_ = true; }
    [[nodiscard]] Integrator cubature_kind() const;

  private:
    /// The axes that the user wants cubature for.
    [[nodiscard]] std::vector<bool> chosen_for_cubature(const Part& part) const;
    /// Runs the planned rules. While they disagree by more than is allowed, all axes grow.
    void apply(Part& part, Plan plan, const Errors& allowed);
    /// Cubature over the `chosen` axes. The others start at the planned sizes, and grow while the
    /// two runs disagree: the pilot has not seen them beside cubature's points.
    Estimate cubature(Part& part, const Plan& plan, const std::vector<bool>& chosen,
                      const Errors& allowed, double& points);
    void use_cubature(Part& part, const Plan& plan, const std::vector<bool>& chosen,
                      const Errors& allowed);
    /// Lets cubature try the axes that stalled, and keeps its value if that is better.
    void rescue(Part& part, const Plan& tried, const Errors& allowed);

    const Conversion* conversion_;
    Context* context_;
    int look_ahead_;
    double rescue_points_;
    bool out_of_budget_ = false;
};

} // namespace dimreg
