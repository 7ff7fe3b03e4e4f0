#pragma once

#include <chrono>
#include <string>

#include "accuracy/verdict.hpp"
#include "dimreg/options.hpp"
#include "dimreg/result.hpp"
#include "support/parallel.hpp"

namespace dimreg {

enum class Patience : std::uint8_t {
    full,
    brief, ///< another method stands by, so at one loop about a second is enough
};

/// What one call shares between its stages.
struct Context {
    Context(const Options& chosen, int loops);

    const Options& options; // NOLINT(cppcoreguidelines-avoid-const-or-ref-data-members)
    Normalisation normalisation;
    Runner runner;
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

    /// The error that each coefficient of `series`, in the user's convention, may have.
    [[nodiscard]] double tolerance(const Series& series) const;
    [[nodiscard]] bool is_met(const Series& series) const;
    [[nodiscard]] double elapsed() const;
    [[nodiscard]] double seconds_left() const { return options.max_seconds - elapsed(); }
    /// The evaluations that are left: by max_evaluations, and by max_seconds at the pace so far.
    [[nodiscard]] double budget() const;
    /// Which of those two limits is the nearer.
    [[nodiscard]] Cause limit() const;
    /// A result of this call, to be pronounced on.
    [[nodiscard]] Result result(Method method, Series series) const;
    /// An exact zero, and why, if it is not for lack of a scale.
    [[nodiscard]] Result zero(Method method, std::string reason = {}) const;
    /// The options of the first of `stages` further stages, which share what `spent` evaluations
    /// leave of the budget.
    [[nodiscard]] Options after(std::uint64_t spent, std::size_t stages = 1) const;
};

} // namespace dimreg
