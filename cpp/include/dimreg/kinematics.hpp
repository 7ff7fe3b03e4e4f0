#pragma once

#include <string>
#include <utility>
#include <vector>

#include "dimreg/series.hpp"

namespace dimreg {

/// One entry of the kinematics: a scalar {"m2", 2}, a product {"p1.p2", 3}, anything linear in
/// products {"(p1+p2)^2", s}, or an explicit vector {"p", {1, 0, 0, 0}}, energy first.
struct Assignment {
    Assignment(std::string name, double value) : key(std::move(name)), values{value} {}
    Assignment(std::string name, Complex value) : key(std::move(name)), values{value} {}
    Assignment(std::string name, const std::vector<double>& components)
        : key(std::move(name)), values(components.begin(), components.end()), is_vector(true) {}

    std::string key;
    std::vector<Complex> values;
    bool is_vector = false;
};

using Kinematics = std::vector<Assignment>;

} // namespace dimreg
