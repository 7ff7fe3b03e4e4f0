#include "quadrature/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dimreg {
namespace {

/// Below this share of the terms' sizes, an error that stops falling is the integrand's own
/// rounding. A lower one would climb to the last size in vain, and a higher one stop at a plateau.
constexpr double noise_ceiling = 1e-12;

constexpr double below_margin = 1.5; ///< on errors that no finer rule confirms

struct Trial {
    int size = 0;
    Errors errors;
    double excess = 0;
    bool settled = false;
};

/// The errors of one axis at `size`: its distance from the sizes that follow.
Errors axis_errors(PatchSums& sums, std::size_t axis, int size, int look_ahead) {
    Sizes sizes = first_sizes(sums.axes());
    sizes[axis] = size;
    const Sums& own = sums.at(sizes);
    Errors errors(own.values.size());
    for (int step = 0; step < look_ahead; ++step) {
        sizes[axis] = finer(sizes[axis], sums.axes()[axis]);
        widen(errors, own.values, sums.at(sizes).values);
    }
    return errors;
}

/// The first size that meets `allowed`, or else the last that can be checked.
Trial climb(PatchSums& sums, std::size_t index, const Errors& allowed, int look_ahead) {
    const Axis& axis = sums.axes()[index];
    const Sums& base = sums.at(first_sizes(sums.axes()));
    Errors noise = base.magnitudes;
    for (double& magnitude : noise) {
        magnitude *= noise_ceiling;
    }
    std::vector<Trial> trials;
    for (int size = axis.first;; size = finer(size, axis)) {
        Trial trial{size, axis_errors(sums, index, size, look_ahead)};
        trial.excess = excess(trial.errors, allowed);
        const bool flat = !trials.empty() && trial.excess > trials.back().excess / 2;
        if (trial.excess <= 1 || (flat && excess(trial.errors, noise) <= 1)) {
            trial.settled = true;
            return trial;
        }
        trials.push_back(trial);
        int ahead = size;
        for (int step = 0; step < look_ahead; ++step) {
            ahead = finer(ahead, axis);
        }
        if (ahead >= axis.last) {
            break;
        }
    }
    // Only the last sizes say how large the error is: early ones may all have missed a feature.
    return trials.back();
}

} // namespace

int finer(int size, const Axis& axis) {
    const int strides = (size + size / axis.steps_to_double + axis.stride) / axis.stride;
    return std::max(size, std::min(strides * axis.stride, axis.last));
}

std::vector<Axis> other_sizes(std::vector<Axis> axes) {
    for (Axis& axis : axes) {
        int size = axis.first;
        while (size < axis.last && finer(size, axis) == size + axis.stride) {
            size += axis.stride;
        }
        axis.first = 2 * size < axis.last ? size + axis.stride : axis.first;
    }
    return axes;
}

Sizes first_sizes(const std::vector<Axis>& axes) {
    Sizes sizes(axes.size());
    std::ranges::transform(axes, sizes.begin(), &Axis::first);
    return sizes;
}

bool Sizing::has_stalled() const { return std::ranges::find(stalled, true) != stalled.end(); }

double Sizing::stalled_excess(const Errors& allowed) const {
    double worst = 0;
    for (std::size_t axis = 0; axis < errors.size(); ++axis) {
        worst = std::max(worst, stalled[axis] ? excess(errors[axis], allowed) : 0);
    }
    return worst;
}

Sizing pilot(PatchSums& sums, const Errors& allowed, int look_ahead,
             const std::vector<bool>& skip) {
    const std::vector<Axis>& axes = sums.axes();
    Sizing sizing{first_sizes(axes), first_sizes(axes),
                  std::vector<Errors>(axes.size(), Errors(allowed.size())),
                  std::vector<bool>(axes.size())};
    Errors share = allowed;
    const Sums& base = sums.at(sizing.coarse);
    for (std::size_t i = 0; i < share.size(); ++i) {
        share[i] = std::max(allowed[i] / static_cast<double>(axes.size()),
                            sum_rounding * base.magnitudes[i]);
    }
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
        if (!skip[axis]) {
            const Trial trial = climb(sums, axis, share, look_ahead);
            sizing.coarse[axis] = trial.size;
            sizing.fine[axis] = finer(trial.size, axes[axis]);
            sizing.errors[axis] = trial.errors;
            sizing.stalled[axis] = !trial.settled;
        }
    }
    return sizing;
}

Errors check_from_below(PatchSums& sums, const Sizing& sizing) {
    const Sums& full = sums.at(sizing.coarse);
    Sizes below = first_sizes(sums.axes());
    Errors errors(full.values.size());
    Errors predicted(errors.size());
    for (std::size_t axis = 0; axis < below.size(); ++axis) {
        while (finer(below[axis], sums.axes()[axis]) < sizing.coarse[axis]) {
            below[axis] = finer(below[axis], sums.axes()[axis]);
        }
        const Errors step = axis_errors(sums, axis, below[axis], 1);
        for (std::size_t i = 0; i < errors.size(); ++i) {
            errors[i] += below_margin * sizing.errors[axis][i];
            predicted[i] += step[i];
        }
    }
    Errors seen;
    widen(seen, sums.at(below).values, full.values);
    for (std::size_t i = 0; i < errors.size(); ++i) {
        const double explained = predicted[i] + sum_rounding * full.magnitudes[i];
        if (seen[i] > explained) {
            errors[i] = std::max(errors[i] * seen[i] / explained, seen[i] - explained);
        }
    }
    return errors;
}

double least_pilot_cost(const PatchSums& sums, int look_ahead) {
    double total = 0;
    for (std::size_t axis = 0; axis < sums.axes().size(); ++axis) {
        Sizes sizes = first_sizes(sums.axes());
        for (int step = 0; step < look_ahead; ++step) {
            sizes[axis] = finer(sizes[axis], sums.axes()[axis]);
            total += sums.cost(sizes);
        }
    }
    return total;
}

} // namespace dimreg
