#pragma once

#include <algorithm>
#include <memory>
#include <string>

#include "accuracy/verdict.hpp"
#include "dimreg/options.hpp"
#include "dimreg/result.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// The accuracy that is asked of one output.
struct Aim {
    double rtol = 0;
    double atol = 0;

    /// The error that each coefficient of `series`, in the user's convention, may have.
    [[nodiscard]] double tolerance(const Series& series) const {
        return std::max(atol, rtol * series.largest());
    }
    [[nodiscard]] bool is_met(const Series& series) const;
};

/// A call that sets no limit stops after this time, unless it expects to converge.
inline constexpr double plain_seconds = 55;
/// It never takes longer than this.
inline constexpr double longest_plain_seconds = 600;

/// Whether the options set neither max_seconds nor a higher max_evaluations.
bool is_plain(const Options& options);

/// What a job knows of its call. All copies share one runner, and so one clock and one count.
class Context {
    std::shared_ptr<const Options> options_;
    std::shared_ptr<Runner> runner_;

  public:
    /// Of a whole call, whose clock has run since `start`. `chosen` must outlive every copy.
    Context(const Options& chosen, int loops,
            Runner::Clock::time_point start = Runner::Clock::now());
    /// Of a part of the same call. The default of max_evaluations holds for each part by itself.
    Context(const Context& whole, Options own, int loops);

    // NOLINTBEGIN(cppcoreguidelines-avoid-const-or-ref-data-members)
    const Options& options;
    Runner& runner;
    // NOLINTEND(cppcoreguidelines-avoid-const-or-ref-data-members)
    Normalisation normalisation;
    Aim aim;
    /// Whether this is the second route of a check, which must avoid the nodes of the first.
    bool is_check = false;

    [[nodiscard]] double tolerance(const Series& series) const { return aim.tolerance(series); }
    [[nodiscard]] bool is_met(const Series& series) const { return aim.is_met(series); }
    [[nodiscard]] double seconds_left() const { return runner.seconds_left(); }
    /// The evaluations that max_evaluations leaves.
    [[nodiscard]] double evaluations_left() const;
    /// Those, or the fewer that the time leaves at the pace of this part.
    [[nodiscard]] double budget() const;
    /// Which of those two limits is the nearer.
    [[nodiscard]] Cause limit() const;
    /// A result of this call, to be pronounced on.
    [[nodiscard]] Result result(Method method, Series series) const;
    /// An exact zero, and why, if it is not for lack of a scale.
    [[nodiscard]] Result zero(Method method, std::string reason = {}) const;
    /// A series of which nothing is known, not even that its deepest poles vanish.
    [[nodiscard]] Series unknown() const;

  private:
    std::uint64_t evaluations_before_ = 0;
    double seconds_before_ = 0;
};

} // namespace dimreg
