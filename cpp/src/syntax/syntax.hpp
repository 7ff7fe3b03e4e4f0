// The tree behind Expr: what the user wrote, before any name has a meaning.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dimreg/expr.hpp"
#include "support/wide.hpp"

namespace dimreg {

/// A long text is millions of operators, so a node holds nothing but its operands. The kinds up to
/// `call` have a `Label` too.
struct Syntax {
    enum class Kind : std::uint8_t {
        number,
        symbol,
        vector,
        component, ///< of `left`; the index is its number
        call,      ///< of the function of its name; `left` is the first argument
        argument,  ///< `left` is its value, and `right` the next argument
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
    using Pointer = std::shared_ptr<const Syntax>;

    struct Label {
        Wide number;
        std::string name;
        std::vector<double> components;
        /// Where a call was written. Whether its function exists shows only with the kinematics.
        std::shared_ptr<const std::string> source;
        std::size_t offset = 0;
    };

    Syntax() = default;
    Syntax(const Syntax&) = delete;
    Syntax(Syntax&&) = delete;
    Syntax& operator=(const Syntax&) = delete;
    Syntax& operator=(Syntax&&) = delete;
    /// Frees a chain of any length without recursion.
    ~Syntax();

    /// Empty for the kinds that have none.
    [[nodiscard]] const Label& label() const;
    [[nodiscard]] Complex number() const { return label().number.value(); }
    [[nodiscard]] const std::string& name() const { return label().name; }
    [[nodiscard]] const std::vector<double>& components() const { return label().components; }
    /// The values of the arguments of a call.
    [[nodiscard]] std::vector<Pointer> arguments() const;
    /// This node with other operands.
    [[nodiscard]] Pointer with(Pointer new_left, Pointer new_right) const;

    Kind kind = Kind::number;
    mutable Pointer left;
    mutable Pointer right;
};

/// A number with more digits than a double has.
Expr wide_number(const Wide& value);
/// `label` holds the name of the function and the place of the call.
Expr function_call(Syntax::Label label, std::span<const Expr> arguments);

/// As `parse`, for a key or a name, where statements make no sense.
Expr parse_key(std::string_view text);

/// What stands for a call, or null for a node that is to be taken as it is.
using Opener = std::function<const Syntax*(const Syntax&)>;

/// The symbols, explicit vectors, components and calls in a tree, each node once, from left to
/// right. What `open` gives for a call or a component is searched in its place.
std::vector<const Syntax*> leaves(const Syntax& root, const Opener& open = nullptr);

} // namespace dimreg
