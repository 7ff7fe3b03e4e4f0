#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "dimreg/series.hpp"

namespace dimreg {

/// One entry of the kinematics: a scalar {"m2", 2}, a product {"p1.p2", 3}, anything linear in
/// products {"(p1+p2)^2", s}, or an explicit vector {"p", {1, 0, 0, 0}}, energy first.
/// A value may be text in terms of other entries: {"p^2", "m^2"} or {"p4", "-p1-p2-p3"}.
/// A key with arguments defines a function: {"den(p, m)", "1/(p^2 - m^2)"}.
struct Assignment {
    Assignment(std::string name, double value) : key(std::move(name)), values{value} {}
    Assignment(std::string name, Complex value) : key(std::move(name)), values{value} {}
    Assignment(std::string name, const std::vector<double>& components)
        : key(std::move(name)), values(components.begin(), components.end()), is_vector(true) {}

    template <std::convertible_to<std::string_view> Text>
    Assignment(std::string name, const Text& text)
        : key(std::move(name)), definition(std::string_view(text)) {}

    std::string key;
    std::vector<Complex> values;
    bool is_vector = false;
    std::optional<std::string> definition; ///< instead of values
};

using Kinematics = std::vector<Assignment>;

} // namespace dimreg
