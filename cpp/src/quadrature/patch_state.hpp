// Improves the value of one patch: by the chosen rules, or by cubature.
#pragma once

#include <vector>

#include "quadrature/handover.hpp"
#include "quadrature/pilot.hpp"

namespace dimreg {

/// Against the terms' sizes, a sum this small is zero. It is some hundred `sum_rounding`, which
/// leaves room for the distance between two rules; more would call small integrals zero.
inline constexpr double zero_level = 2e-13;

/// A patch and the best that is known of it.
struct PatchState {
    PatchSums sums;
    Sizes sizes;
    Approximation best;
    Errors magnitudes;
    bool checked = false; ///< whether `best` has an error from a comparison
    bool stalled = false;
    bool by_cubature = false;
};

/// Whether the patch's error is more than is allowed, and more than its rounding.
bool falls_short(const PatchState& state, const Errors& allowed);

/// The evaluations that a sizing takes.
double cost(const PatchState& state, const Sizing& sizing);

/// Sizes and runs the rules of all patches, within one budget.
class PatchRunner {
  public:
    PatchRunner(const Conversion& conversion, bool wary, Context& context);

    /// The sizing for `allowed`, or an affordable one if that cannot be met.
    Sizing sizing_for(PatchState& state, const Errors& allowed) const;
    /// The sizing for `allowed`, or the closest one within `evaluations`.
    Sizing sizing_within(PatchState& state, Errors allowed, double evaluations) const;
    void execute(PatchState& state, const Sizing& sizing, const Errors& allowed);

    /// The evaluations that are left.
    [[nodiscard]] double budget() const;
    [[nodiscard]] bool can_size(const PatchState& state) const;
    [[nodiscard]] bool out_of_budget() const { return out_of_budget_; }
    void give_up() { out_of_budget_ = true; }
    [[nodiscard]] Integrator cubature_kind() const;

  private:
    /// The axes that the user wants cubature for.
    [[nodiscard]] std::vector<bool> chosen_for_cubature(const PatchState& state) const;
    /// Runs the chosen rules. While they disagree by more than is allowed, all axes grow.
    void apply(PatchState& state, Sizing sizing, const Errors& allowed);
    /// Cubature over the `chosen` axes. The others start at the pilot's sizes, and grow while the
    /// two runs disagree: the pilot has not seen them beside cubature's points.
    Approximation cubature(PatchState& state, const Sizing& sizing, const std::vector<bool>& chosen,
                           const Errors& allowed, double& points);
    void use_cubature(PatchState& state, const Sizing& sizing, const std::vector<bool>& chosen,
                      const Errors& allowed);
    /// Lets cubature try the axes that stalled, and keeps its value if that is better.
    void rescue(PatchState& state, const Sizing& tried, const Errors& allowed);

    const Conversion* conversion_;
    Context* context_;
    int look_ahead_;
    double rescue_points_;
    bool out_of_budget_ = false;
};

} // namespace dimreg
