// Raises the precision until a problem's error estimate meets the tolerance.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "accuracy/job.hpp"
#include "dimreg/result.hpp"
#include "methods/flow/one_loop/problem.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

/// An integral in up to two forms. Each is made when it is needed, and may decline.
struct Forms {
    std::function<Problem()> direct;
    /// Optional: a quicker form whose terms may cancel. Each precision tries it first.
    std::function<Problem()> shortcut = nullptr;
    /// Optional: another way, which is tried before the first slow precision. If it returns true,
    /// the job gives up.
    std::function<bool()> rescue = nullptr;
};

/// Its steps are the rungs. It is stuck before one that takes over about a second.
JobPtr ladder_of(Forms forms, const Context& context, Memory& memory);

} // namespace dimreg::flowing
