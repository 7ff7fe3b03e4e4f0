#include "quadrature/patch_sums.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "series/measure.hpp"

namespace dimreg {
namespace {

template <class Number, class Size>
void convolve(std::span<Number> values, const std::vector<double>& factor,
              const std::vector<double>& scale, Size size) {
    const std::size_t terms = factor.size();
    for (std::size_t first = 0; first < values.size(); first += terms) {
        for (std::size_t k = terms; k-- > 0;) {
            Number total = 0;
            for (std::size_t j = 0; j <= k; ++j) {
                total += values[first + j] * size(scale[j] * factor[k - j]);
            }
            values[first + k] = total;
        }
    }
}

} // namespace

Conversion::Conversion(const Context& context)
    : lowest_(-context.normalisation.loops),
      terms_(static_cast<std::size_t>(context.options.order - lowest_ + 1)) {
    const Series one = Series::polynomial({1}, context.options.order - lowest_);
    Normalisation without_mu = context.normalisation;
    without_mu.mu = 1;
    const Series measure = from_standard(one, without_mu);
    for (int k = 0; k <= measure.order(); ++k) {
        factor_.push_back(measure[k].real());
        scale_.push_back(std::pow(eps_ratio(context.options.convention), -lowest_ - k));
    }
}

void Conversion::apply(std::span<Complex> values) const {
    convolve(values, factor_, scale_, [](double x) { return x; });
}

void Conversion::apply(Sums& sums) const {
    apply(sums.values);
    convolve(std::span(sums.magnitudes), factor_, scale_, [](double x) { return std::abs(x); });
}

const Sums& PatchSums::at(const Sizes& sizes) {
    auto entry = known_.find(sizes);
    if (entry == known_.end()) {
        entry = known_.emplace(sizes, patch_->sum(sizes, *runner_)).first;
        conversion_->apply(entry->second);
    }
    return entry->second;
}

void add_to(Errors& total, const Errors& part, double factor) {
    for (std::size_t i = 0; i < total.size(); ++i) {
        total[i] += factor * part[i];
    }
}

void widen(Errors& errors, const std::vector<Complex>& a, const std::vector<Complex>& b) {
    errors.resize(a.size());
    for (std::size_t i = 0; i < errors.size(); ++i) {
        const Complex gap = a[i] - b[i];
        const double distance = gap.imag() == 0 ? std::abs(gap.real()) : std::abs(gap);
        errors[i] = std::isnan(distance) ? std::numeric_limits<double>::infinity()
                                         : std::max(errors[i], distance);
    }
}

double excess(const Errors& errors, const Errors& allowed) {
    double worst = 0;
    for (std::size_t i = 0; i < errors.size(); ++i) {
        if (errors[i] > worst * allowed[i]) {
            worst = errors[i] / allowed[i];
        }
    }
    return worst;
}

} // namespace dimreg
