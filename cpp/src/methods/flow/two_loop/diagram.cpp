#include "methods/flow/two_loop/diagram.hpp"

#include <algorithm>

#include "kinematics/shells.hpp"
#include "support/objection.hpp"

namespace dimreg::flowing {
namespace {

/// log2 of the widest ratio of two squared scales. The cells would reach deeper than monomials of
/// the branch parameters stay in range, and numerators cancel beyond their double-double.
constexpr double widest_ratio = 80;
/// A phase that is far below those by which the contour keeps clear of its singularities.
constexpr double hair = 1e-6;

std::vector<Propagator> propagators_of(const std::vector<std::size_t>& chosen,
                                       const Expanded& terms) {
    std::vector<Propagator> all;
    all.reserve(chosen.size());
    for (const std::size_t line : chosen) {
        all.push_back({terms.lines[line]});
    }
    return all;
}

/// The momenta that G depends on: through two lines of one branch, and through one of each.
std::vector<Cut> cuts_of(const Diagram& diagram, const std::vector<Given>& masses) {
    const std::vector<Momentum> points = diagram.branches.points();
    std::vector<Cut> cuts;
    for (std::size_t i = 0; i < diagram.size(); ++i) {
        for (std::size_t k = 0; k < i; ++k) {
            if (diagram.branch(i) == diagram.branch(k)) {
                cuts.push_back({difference(points[i], points[k]), {masses[i], masses[k]}});
            }
        }
    }
    for (const auto& [i, k, l] : diagram.corners) {
        cuts.push_back({combined(combined(points[i], 1, points[k]), 1, points[l]),
                        {masses[i], masses[k], masses[l]}});
    }
    return cuts;
}

/// A coefficient of F must not lie above the real axis. A positive one may do so by a hair, as u
/// does when s + i0 is given as a number and u = -s - t follows: that moves no singularity across
/// the contour.
void check_sheet(const Exact& square, const Cut& cut) {
    Wide coefficient = square.rounded();
    for (const Given& mass : cut.masses) {
        coefficient += mass.value;
    }
    if (coefficient.im.hi > std::max(hair * coefficient.re.hi, 0.0)) {
        decline(
            "a complex invariant leads off the physical sheet: the flow needs Im p^2 >= Im(m1^2 "
            "+ m2^2 + ...) for the Minkowski momentum p through any cut of lines");
    }
}

} // namespace

Diagram::Diagram(const std::vector<std::size_t>& chosen, const Expanded& terms,
                 const Bound& integrand)
    : lines(chosen),
      branches(find_branches(
          propagators_of(chosen, terms),
          [&](std::size_t i) { return integrand.describe(terms.lines[chosen[i]].node); })),
      simplices(branch_count) {
    std::vector<Given> given;
    std::array<std::vector<std::size_t>, branch_count> members;
    for (std::size_t i = 0; i < size(); ++i) {
        const BranchLine& line = branches.lines[i];
        simplices[line.branch] |= bit(i);
        members.at(line.branch).push_back(i);
        given.push_back({line.mass2, terms.masses[lines[i]].size / line.factor.size()});
        ambiguous = ambiguous || rival_mass(given.back()) != line.mass2;
        if (line.mass2.im.hi > 0) {
            decline_rising_mass(terms.lines[lines[i]].mass2);
        }
    }
    if (members[2].empty()) {
        for (std::size_t at = 0; at < terms.vectors.size() * terms.vectors.size(); ++at) {
            products.push_back(
                integrand.externals.gram(at / terms.vectors.size(), at % terms.vectors.size()));
        }
        return; // a product of one-loop integrals, which see to their own shells
    }
    for (const std::size_t i : members[0]) {
        for (const std::size_t k : members[1]) {
            for (const std::size_t l : members[2]) {
                corners.push_back({i, k, l});
            }
        }
    }
    const std::vector<Cut> cuts = cuts_of(*this, given);
    const OnShell on_shell(integrand.externals, cuts);
    std::vector<double> scales; // their log2
    for (const Cut& cut : cuts) {
        const Reading reading = square_of(cut, integrand.externals).reading;
        const Exact square = on_shell.dot(cut.momentum, cut.momentum);
        ambiguous = ambiguous || reading.shell != reading.rival;
        check_sheet(square, cut);
        if (reading.shell && Exact(*reading.shell) != square) {
            decline(
                "the mass shells of the lines contradict each other by rounding: give the squares "
                "of the momenta, such as p^2 and (p+q)^2, and the squared masses as numbers");
        }
        scales.push_back(square.log2());
    }
    for (const Given& mass : given) {
        scales.push_back(Exact(mass.value).log2());
    }
    std::erase(scales, -HUGE_VAL);
    if (!scales.empty() && std::ranges::max(scales) - std::ranges::min(scales) > widest_ratio) {
        decline("the squared masses and invariants span more than 24 orders of magnitude, which is "
                "too many for the flow at two loops: set the smallest to zero");
    }
    exponent = scales.empty() ? 0 : std::max(static_cast<int>(std::ranges::max(scales)), -1000);
    const Exact unit(std::ldexp(1.0, -exponent));
    for (std::size_t i = 0; i < size(); ++i) {
        masses.push_back(Exact(given[i].value) * unit);
        for (const BranchLine& other : branches.lines) {
            shifts.push_back(on_shell.dot(branches.lines[i].point, other.point) * unit);
        }
    }
    for (const Momentum& u : terms.vectors) {
        for (const Momentum& v : terms.vectors) {
            products.push_back(on_shell.dot(u, v).rounded());
        }
    }
}

Exact Diagram::step(std::size_t i, std::size_t k) const {
    return dot(i, i) + dot(k, k) - dot(i, k) - dot(k, i);
}

Exact Diagram::through(const std::array<std::size_t, 3>& cut) const {
    Exact sum;
    for (const std::size_t i : cut) {
        for (const std::size_t k : cut) {
            sum = sum + dot(i, k);
        }
    }
    return sum;
}

Form parameter(std::size_t branch, int power) {
    Form::Degrees degrees{};
    degrees.at(branch) = power;
    return Form::monomial(degrees);
}

Form first_symanzik() {
    return Form::monomial({1, 1, 0}) + Form::monomial({0, 1, 1}) + Form::monomial({1, 0, 1});
}

} // namespace dimreg::flowing
