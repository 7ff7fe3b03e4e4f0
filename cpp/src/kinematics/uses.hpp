// How an integrand uses the keys of its kinematics, read off the text before any value is known.
// This is what tells four values of a scalar from the four components of a vector.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "dimreg/expr.hpp"

namespace dimreg {

enum class Use : std::uint8_t {
    unused, ///< no effect on the integral, or not a key at all
    scalar, ///< a number, or a product of vectors
    vector,
    either, ///< such as a name that only occurs squared
};

struct Uses {
    std::vector<Use> of_keys;
    /// The integrand's names that neither the keys nor the loops mention.
    std::vector<std::string> undefined;
};

/// `is_number[i]` says that keys[i] is known to be a scalar, which may settle others: in
/// (k + x*p)^2 one of x and p is a vector. Contradictions are left for `bind_point` to report.
/// `functions` are the keys with arguments and their values. Calls are seen through them.
Uses find_uses(const Expr& integrand, const std::vector<std::string>& loops,
               const std::vector<std::string>& keys, const std::vector<bool>& is_number,
               const std::vector<std::pair<std::string, std::string>>& functions = {});

} // namespace dimreg
