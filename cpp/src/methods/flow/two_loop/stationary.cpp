#include "methods/flow/two_loop/stationary.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "algebra/minors.hpp"

namespace dimreg::flowing {
namespace {

using Kind = Outline::Kind;

/// The product of the other two parameters, U Z / X_b.
Form others(std::size_t b) { return parameter((b + 1) % 3) * parameter((b + 2) % 3); }
Form sum_of_others(std::size_t b) { return parameter((b + 1) % 3) + parameter((b + 2) % 3); }

/// Divides by the factors that the elimination brings in. None of them vanishes on the contour, so
/// this only saves work and range.
void strip(std::vector<Form>& forms) {
    for (const Form& factor : {parameter(0), parameter(1), parameter(2), first_symanzik(),
                               sum_of_others(0), sum_of_others(1), sum_of_others(2)}) {
        for (bool divides = true; divides;) {
            std::vector<Form> quotients;
            for (std::size_t i = 0; divides && i < forms.size(); ++i) {
                std::optional<Form> quotient = forms[i].over(factor);
                divides = quotient.has_value();
                quotients.push_back(divides ? *std::move(quotient) : Form());
            }
            if (divides) {
                forms = std::move(quotients);
            }
        }
    }
}

/// One face, measured from its first corner: y = corner + sum_a z_a (e_a - e_corner) / (X_b g).
class Elimination {
  public:
    Elimination(const Diagram& diagram, Mask lines) : diagram_(&diagram) {
        for (std::size_t b = 0; b < 3; ++b) {
            corner_.at(b) =
                static_cast<std::size_t>(std::countr_zero(lines & diagram.simplices[b]));
            value_ = value_ + u_ * parameter(b) * diagram.masses[corner_.at(b)];
        }
        value_ = value_ + Form::monomial({1, 1, 1}, diagram.through(corner_));
        for (std::size_t i = 0; i < diagram.size(); ++i) {
            if (has(lines, i) && i != base(i)) {
                free_.push_back(i);
                slopes_.push_back(slope(i));
            }
        }
    }

    /// g, delta, and the c of every line that is not alone on its branch.
    [[nodiscard]] std::vector<Form> solve(Outline& outline) const {
        const std::size_t n = free_.size();
        Minors<Form> minors(n + 1, Form::monomial({}));
        for (std::size_t a = 0; a < n; ++a) {
            std::vector<Form> row;
            row.reserve(n);
            for (const std::size_t other : free_) {
                row.push_back(curvature(free_[a], other));
            }
            row.push_back(slopes_[a]);
            minors.add(row);
        }
        std::optional<Mask> basis; // the first leaves g free, if any does
        minors.each_basis([&](Mask set, const Form& /*minor*/) { basis = basis.value_or(set); });
        if (*basis == 0) {
            outline.kind = value_.is_zero() ? Kind::scaleless : Kind::flat;
            return {u_, value_};
        }
        std::vector<Form> z;
        Form delta;
        // With g = 0, G is linear along some null vector of its curvature.
        for (std::size_t further = has(*basis, n) ? 0 : n; further <= n && delta.is_zero();
             ++further) {
            if (!has(*basis, further)) {
                z = minors.solution(*basis, further);
                delta = z[n] * value_;
                for (std::size_t a = 0; a < n; ++a) {
                    delta = delta + z[a] * slopes_[a];
                }
            }
        }
        outline.kind = delta.is_zero() ? Kind::soft : Kind::regular;
        const Form all = Form::monomial({1, 1, 1});
        std::vector<Form> forms = {z[n] * all * u_, delta * all};
        forms.resize(2 + diagram_->size());
        for (const std::size_t line : free_) {
            forms[2 + base(line)] = forms[0];
        }
        for (std::size_t a = 0; a < n; ++a) {
            const Form& c = forms[2 + free_[a]] = z[a] * others(diagram_->branch(free_[a])) * u_;
            forms[2 + base(free_[a])] = forms[2 + base(free_[a])] - c;
        }
        return forms;
    }

  private:
    [[nodiscard]] std::size_t base(std::size_t line) const {
        return corner_.at(diagram_->branch(line));
    }
    /// (q_i - q_base) . q_k
    [[nodiscard]] Exact along(std::size_t i, std::size_t k) const {
        return diagram_->dot(i, k) - diagram_->dot(base(i), k);
    }

    /// Half the first derivative of G at the corner, times U / X_b.
    [[nodiscard]] Form slope(std::size_t i) const {
        const Exact rise =
            (diagram_->masses[i] - diagram_->masses[base(i)] + diagram_->step(i, base(i))) *
            Exact(0.5);
        return u_ * rise + others(diagram_->branch(i)) *
                               (along(i, corner_[0]) + along(i, corner_[1]) + along(i, corner_[2]));
    }

    /// Half the second derivative, times U / (X_a X_b).
    [[nodiscard]] Form curvature(std::size_t i, std::size_t k) const {
        const Exact product = along(i, k) - along(i, base(k));
        const std::size_t a = diagram_->branch(i);
        const std::size_t b = diagram_->branch(k);
        return a == b ? sum_of_others(a) * -product : parameter(3 - a - b) * product;
    }

    const Diagram* diagram_;
    Form u_ = first_symanzik();
    std::array<std::size_t, 3> corner_{};
    Form value_; ///< U G at the corner
    std::vector<std::size_t> free_;
    std::vector<Form> slopes_;
};

/// log2 of the smallest and the largest coefficient.
std::pair<double, double> range_of(const Form& form) {
    std::pair range(HUGE_VAL, -HUGE_VAL);
    for (const auto& [degrees, coefficient] : form.terms) {
        range = {std::min(range.first, coefficient.log2()),
                 std::max(range.second, coefficient.log2())};
    }
    return range;
}

void find_extent(Stationary& face, const Diagram& diagram) {
    for (std::size_t corner = 0; corner < diagram.corners.size(); ++corner) {
        if (std::ranges::all_of(diagram.corners[corner],
                                [&](std::size_t line) { return has(face.lines, line); })) {
            face.corners.push_back(corner);
        }
    }
    for (std::size_t i = 0; i < diagram.size(); ++i) {
        for (std::size_t k = 0; k < i; ++k) {
            if (has(face.lines, i) && has(face.lines, k) &&
                diagram.branch(i) == diagram.branch(k)) {
                double& step = face.steps.at(diagram.branch(i));
                step = std::max(step, diagram.step(i, k).rounded().size());
            }
        }
    }
}

} // namespace

StationaryPoints::StationaryPoints(const Diagram& diagram, Monomials& monomials)
    : places_(bit(diagram.size())) {
    for (const auto& [i, k, l] : diagram.corners) {
        all.emplace_back().lines = bit(i) | bit(k) | bit(l);
    }
    for (Mask lines = 0; lines < places_.size(); ++lines) {
        if (std::popcount(lines) > 3 &&
            std::ranges::all_of(diagram.simplices, [&](Mask own) { return (own & lines) != 0; })) {
            all.emplace_back().lines = lines;
        }
    }
    for (std::size_t index = 0; index < all.size(); ++index) {
        Stationary& face = all[index];
        places_[face.lines] = index;
        std::vector<Form> forms = Elimination(diagram, face.lines).solve(face.outline);
        strip(forms);
        const auto [low, high] = range_of(forms[1]);
        const int exponent = -static_cast<int>(std::max(high, range_of(forms[0]).second));
        for (std::size_t i = 0; i < forms.size(); ++i) {
            if (i >= 2 && !forms[i].is_zero()) {
                face.outline.children |= bit(i - 2);
                face.c.emplace_back(i - 2, Sum());
            }
            for (const auto& [degrees, coefficient] : forms[i].terms) {
                monomials.add(i == 0   ? face.g
                              : i == 1 ? face.delta
                                       : face.c.back().second,
                              degrees, coefficient.rounded(exponent));
            }
        }
        Mask movable = 0;
        for (const Mask own : diagram.simplices) {
            movable |= std::has_single_bit(own & face.lines) ? 0 : own & face.lines;
        }
        // A point with some c_i = 0 lies on a smaller face, which stands for it.
        face.can_pinch =
            !forms[0].is_zero() && !forms[1].is_zero() && face.outline.children == movable;
        spread = std::max(spread, (high - low) * std::numbers::ln2);
        find_extent(face, diagram);
        for (const auto& [line, c] : face.c) {
            const Stationary& facet = (*this)[face.lines & ~bit(line)];
            face.doors |= facet.g.summands.empty() || facet.delta.summands.empty() ? bit(line) : 0;
        }
    }
}

} // namespace dimreg::flowing
