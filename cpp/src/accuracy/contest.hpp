// Rival jobs for one integral. The one with the best answer steps while it makes progress. When it
// is stuck, the next rival enters, and those that can still step take turns by their work.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "accuracy/job.hpp"
#include "support/objection.hpp"

namespace dimreg {

struct Entrant {
    /// It may throw an Objection.
    Recipe recipe;
    /// Whether it enters, given the rival with the best answer, or null if all have objected.
    /// Without this it always does.
    std::function<bool(const Job* best)> is_wanted = nullptr;
    bool is_trial = false; ///< it has a small budget of its own, so its failure explains nothing
};

/// Words the refusal if no rival takes the integral, from the objection of each that has entered.
using Refusal = std::function<Objection(std::span<const std::optional<Objection>>)>;

/// Without `refusal`, the first objection is thrown.
JobPtr contest_of(std::vector<Entrant> entrants, Refusal refusal = nullptr);

} // namespace dimreg
