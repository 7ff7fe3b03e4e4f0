// The tree behind Expr: what the user wrote, before any name has a meaning.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "dimreg/expr.hpp"

namespace dimreg {

struct Syntax {
    enum class Kind : std::uint8_t {
        number,
        symbol,
        vector,
        component, ///< of `left`; the index is in `number`
        add,
        subtract,
        multiply,
        divide,
        dot,
        power,
        exp,
        log,
        gamma,
    };

    Syntax() = default;
    Syntax(const Syntax&) = delete;
    Syntax(Syntax&&) = delete;
    Syntax& operator=(const Syntax&) = delete;
    Syntax& operator=(Syntax&&) = delete;
    /// Frees a chain of any length without recursion.
    ~Syntax();

    Kind kind = Kind::number;
    Complex number = 0;
    std::string name;
    std::vector<double> components;
    mutable std::shared_ptr<const Syntax> left;
    mutable std::shared_ptr<const Syntax> right;
};

/// The symbols, explicit vectors and components in a tree, each node once, from left to right.
std::vector<const Syntax*> leaves(const Syntax& root);

} // namespace dimreg
