#include "feynman/branches.hpp"

#include <algorithm>
#include <utility>

#include "kinematics/frame.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

Wide cross(const Routing& a, const Routing& b) { return a[0] * b[1] - a[1] * b[0]; }

/// The factors c_i for which the c_i routing_i add up to zero.
std::array<Wide, branch_count> balance(const std::vector<Routing>& found) {
    if (found.size() < branch_count) {
        return {1, 1, 1};
    }
    const Wide first = cross(found[1], found[2]);
    return {1, cross(found[2], found[0]) / first, cross(found[0], found[1]) / first};
}

/// The index of `routing` in `known`, to which it is added if it is new.
std::size_t enlist(std::vector<Routing>& known, const Routing& routing) {
    const auto agree = [](const Wide& a, const Wide& b) {
        return (a - b).size() <= input_rounding * a.size();
    };
    for (std::size_t i = 0; i < known.size(); ++i) {
        if (std::ranges::equal(known[i], routing, agree)) {
            return i;
        }
    }
    known.push_back(routing);
    return known.size() - 1;
}

} // namespace

std::vector<Momentum> Branches::points() const {
    std::vector<Momentum> all(lines.size());
    std::ranges::transform(lines, all.begin(), &BranchLine::point);
    return all;
}

std::vector<Routing> routings(const std::vector<Propagator>& propagators) {
    std::vector<Routing> found;
    for (const Propagator& propagator : propagators) {
        enlist(found, propagator.line.routing);
    }
    return found;
}

Momentum combined(Momentum a, const Wide& factor, const Momentum& b) {
    for (std::size_t i = 0; i < a.size(); ++i) {
        a[i] = snapped(a[i] + factor * b[i], input_rounding * a[i].size());
    }
    return a;
}

Branches find_branches(const std::vector<Propagator>& propagators,
                       const std::function<std::string(std::size_t)>& name) {
    std::vector<Routing> found = routings(propagators);
    for (std::size_t i = 0; i < propagators.size(); ++i) {
        if (!propagators[i].line.routing[1].is_real()) {
            decline("the line ", name(i), " mixes the loop momenta with a complex factor");
        }
        if (enlist(found, propagators[i].line.routing) >= branch_count) {
            decline("the line ", name(i), " carries a fourth combination of the loop ",
                    "momenta, but a two-loop graph has only three, such as k, q and k+q: check ",
                    "the routing");
        }
    }
    const std::array<Wide, branch_count> scale = balance(found);
    const Momentum zero(propagators[0].line.shift.size());

    // k_i = scale_i routing_i . (k, q) + offset_i
    std::array<Momentum, branch_count> offset;
    for (std::size_t i = 0; i < 2; ++i) {
        const auto first = std::ranges::find_if(propagators, [&](const Propagator& propagator) {
            return enlist(found, propagator.line.routing) == i;
        });
        offset.at(i) = combined(zero, scale.at(i), first->line.shift);
    }
    offset[2] = combined(combined(zero, -1, offset[0]), -1, offset[1]);

    Branches branches;
    for (const auto& [line, power, eps_power] : propagators) {
        const std::size_t i = enlist(found, line.routing);
        const Wide square = scale.at(i) * scale.at(i);
        branches.lines.push_back({i, combined(offset.at(i), -scale.at(i), line.shift),
                                  line.mass2 * square, Wide(1) / square, power, line.node,
                                  name(branches.lines.size())});
    }
    const Wide determinant = cross(found[0], found[1]) * scale[1];
    branches.loops = {{{scale[1] * found[1][1] / determinant, -found[0][1] / determinant},
                       {-scale[1] * found[1][0] / determinant, found[0][0] / determinant}}};
    for (std::size_t l = 0; l < 2; ++l) {
        const std::array<Wide, 2>& row = branches.loops.at(l);
        branches.origin.at(l) = combined(combined(zero, -row[0], offset[0]), -row[1], offset[1]);
    }
    branches.jacobian = 1 / determinant.size();
    return branches;
}

bool is_scaleless(const Branches& branches, const Externals& externals) {
    const auto lacks_scale = [&](std::size_t first, std::size_t last) {
        std::vector<Momentum> points;
        for (const BranchLine& line : branches.lines) {
            if (line.branch >= first && line.branch <= last) {
                if (!line.mass2.is_zero()) {
                    return false;
                }
                points.push_back(line.point);
            }
        }
        return Frame(externals, points).rank() == 0;
    };
    const bool coupled = std::ranges::max(branches.lines, {}, &BranchLine::branch).branch == 2;
    return coupled ? lacks_scale(0, 2) : lacks_scale(0, 0) || lacks_scale(1, 1);
}

} // namespace dimreg
