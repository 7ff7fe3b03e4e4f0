#pragma once

#include <string>

#include "dimreg/options.hpp"
#include "dimreg/result.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// What one call shares between its stages.
struct Context {
    Context(const Options& chosen, int loops);

    const Options& options; // NOLINT(cppcoreguidelines-avoid-const-or-ref-data-members)
    Normalisation normalisation;
    Runner runner;

    /// The error that each coefficient of `series`, in the user's convention, may have.
    [[nodiscard]] double tolerance(const Series& series) const;
    /// A result of this call that still lacks `converged` and `reason`.
    [[nodiscard]] Result result(Method method, Series series) const;
    /// An exact zero, and why.
    [[nodiscard]] Result zero(Method method, std::string reason) const;
};

} // namespace dimreg
