// The sums of one patch in the user's convention, and the error that they may have.
#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "accuracy/context.hpp"
#include "quadrature/patch.hpp"

namespace dimreg {

using Sizes = std::vector<int>;
/// One number per [output][term].
using Errors = std::vector<double>;

/// The rounding error of a sum against the sum of its terms' sizes: a few roundings each in the
/// node, the weight and the value. Less would let the pilot chase noise; more flags good results.
inline constexpr double sum_rounding = 8 * 0x1p-52;

/// The linear map from the standard convention to the user's.
class Conversion {
  public:
    explicit Conversion(const Context& context);

    [[nodiscard]] std::size_t terms() const { return terms_; }
    [[nodiscard]] int lowest() const { return lowest_; }
    /// Converts whole series, in place.
    void apply(std::span<Complex> values) const;
    void apply(Sums& sums) const;

  private:
    int lowest_;
    std::size_t terms_;
    std::vector<double> factor_; ///< the measure's series
    std::vector<double> scale_;  ///< by term, from the change of eps
};

/// Remembers the converted sums of a patch at each size.
class PatchSums {
  public:
    PatchSums(Patch& patch, const Conversion& conversion, Runner& runner, std::vector<Axis> axes)
        : patch_(&patch), conversion_(&conversion), runner_(&runner), axes_(std::move(axes)) {}

    [[nodiscard]] Patch& patch() const { return *patch_; }
    [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
    /// The evaluations that `at` would spend.
    [[nodiscard]] double cost(const Sizes& sizes) const {
        return known_.contains(sizes) ? 0 : patch_->cost(sizes);
    }
    const Sums& at(const Sizes& sizes);

  private:
    Patch* patch_;
    const Conversion* conversion_;
    Runner* runner_;
    std::vector<Axis> axes_;
    std::map<Sizes, Sums> known_;
};

void add_to(Errors& total, const Errors& part, double factor = 1);

/// Raises each error to the distance between the values, if that is larger.
void widen(Errors& errors, const std::vector<Complex>& a, const std::vector<Complex>& b);

/// The largest of errors[i] / allowed[i]; 0 / 0 counts as 0.
double excess(const Errors& errors, const Errors& allowed);

} // namespace dimreg
