#include "kinematics/externals.hpp"

#include <algorithm>
#include <utility>

#include "support/text.hpp"

namespace dimreg {
namespace {

/// Calls visit(a, b, u[a] v[b]) for the pairs where that is not zero.
template <class Visit> void each_pair(const Momentum& u, const Momentum& v, Visit visit) {
    for (std::size_t a = 0; a < u.size(); ++a) {
        for (std::size_t b = 0; b < v.size() && !u[a].is_zero(); ++b) {
            if (!v[b].is_zero()) {
                visit(a, b, u[a] * v[b]);
            }
        }
    }
}

} // namespace

Momentum difference(const Momentum& a, const Momentum& b) {
    Momentum result = a;
    for (std::size_t i = 0; i < result.size(); ++i) {
        // 0.1 p + 0.2 p is 0.3 p
        result[i] = snapped(a[i] - b[i], input_rounding * a[i].size());
    }
    return result;
}

bool is_zero(const Momentum& a) { return std::ranges::all_of(a, &Wide::is_zero); }

std::vector<Momentum> independent(const std::vector<Momentum>& momenta) {
    std::vector<Momentum> kept;
    std::vector<std::pair<std::size_t, Momentum>> reduced; // each with its pivot
    for (const Momentum& momentum : momenta) {
        if (kept.size() == momentum.size()) {
            break;
        }
        Momentum rest = momentum;
        for (const auto& [pivot, row] : reduced) {
            const Wide ratio = rest[pivot] / row[pivot];
            for (std::size_t i = 0; i < rest.size(); ++i) {
                rest[i] = snapped(rest[i] - ratio * row[i], wide_rounding * rest[i].size());
            }
        }
        if (!is_zero(rest)) {
            const auto pivot = std::ranges::max_element(rest, {}, &Wide::size) - rest.begin();
            reduced.emplace_back(static_cast<std::size_t>(pivot), std::move(rest));
            kept.push_back(momentum);
        }
    }
    return kept;
}

Externals::Externals(std::shared_ptr<const Solution> solution, std::vector<Given> sources,
                     Components components)
    : solution_(std::move(solution)), count_(solution_->names.size()), gram_(count_ * count_),
      sources_(std::move(sources)), components_(std::move(components)) {
    double largest = 0;
    double smallest = HUGE_VAL;
    for (const Given& source : sources_) {
        if (!source.value.is_finite()) {
            refuse("a product of two vectors is too large for a double: use other units");
        }
        largest = std::max(largest, source.size);
        smallest = source.size > 0 ? std::min(smallest, source.size) : smallest;
    }
    disparate_ = largest > 0x1p40 * smallest;
    for (std::size_t i = 0; i < gram_.size(); ++i) {
        for (const auto& [source, weight] : solution_->products[i]) {
            if (source < solution_->given) {
                gram_[i] += weight * sources_[source].value;
            }
        }
    }
}

Wide Externals::dot(const Momentum& u, const Momentum& v) const {
    if (disparate_) {
        return sum(weights(u, v)).rounded();
    }
    Wide total;
    each_pair(u, v, [&](std::size_t a, std::size_t b, const Wide& c) { total += c * gram(a, b); });
    return total;
}

Wide Externals::fine_dot(const Momentum& u, const Momentum& v) const {
    const std::size_t known = std::min(length(u), length(v));
    Wide total;
    for (std::size_t c = 0; c < known; ++c) {
        Wide first;
        Wide second;
        for (std::size_t a = 0; a < count_; ++a) {
            if (!components_[a].empty()) {
                first += u[a] * components_[a][c];
                second += v[a] * components_[a][c];
            }
        }
        total += first * second;
    }
    return known == 0 ? dot(u, v) : total;
}

Externals::Weights Externals::weights(const Momentum& u, const Momentum& v) const {
    Weights total(solution_->sources);
    each_pair(u, v, [&](std::size_t a, std::size_t b, const Wide& c) {
        for (const auto& [source, weight] : solution_->products[a * count_ + b]) {
            const Wide part = c * weight;
            total[source] = snapped(total[source] + part, input_rounding * part.size());
        }
    });
    return total;
}

Exact Externals::sum(const Weights& weights) const {
    Exact total;
    for (std::size_t s = 0; s < sources_.size(); ++s) {
        if (!weights[s].is_finite()) {
            refuse("a mass or an invariant is too large for a double: use other units");
        }
        if (!weights[s].is_zero() && !sources_[s].value.is_zero()) {
            Exact part(sources_[s].value);
            part = weights[s] == Wide(1) ? std::move(part) : Exact(weights[s]) * part;
            total = total.is_zero() ? std::move(part) : total + part;
        }
    }
    return total;
}

double Externals::bulk(const Momentum& u, const Momentum& v, const Weights& weights) const {
    double total = 0;
    each_pair(u, v, [&](std::size_t a, std::size_t b, const Wide& c) {
        total += disparate_ ? 0 : wide_rounding / input_rounding * c.size() * gram(a, b).size();
    });
    for (std::size_t s = 0; s < sources_.size(); ++s) {
        total += weights[s].size() * sources_[s].size;
    }
    return total;
}

std::size_t Externals::length(const Momentum& u) const {
    std::size_t length = 0;
    for (std::size_t a = 0; a < count_; ++a) {
        if (!u[a].is_zero() && components_[a].empty()) {
            return 0;
        }
        length = std::max(length, components_[a].size());
    }
    return length;
}

std::pair<double, double> Externals::component_sizes(const Momentum& u, std::size_t c) const {
    std::complex<double> sum = 0;
    double terms = 0;
    for (std::size_t a = 0; a < count_; ++a) {
        if (!u[a].is_zero()) {
            const Wide term = u[a].value() * components_[a][c];
            sum += term.value();
            terms += term.size();
        }
    }
    return {Wide(sum).size(), terms};
}

double Externals::size(const Momentum& u, const Momentum& v, const Weights& weights) const {
    const double whole = bulk(u, v, weights);
    const std::size_t known = std::min(length(u), length(v));
    double total = wide_rounding / input_rounding * whole;
    for (std::size_t c = 0; c < known; ++c) {
        const auto [first, first_terms] = component_sizes(u, c);
        const auto [second, second_terms] = component_sizes(v, c);
        total += first * second_terms + first_terms * second;
    }
    return known == 0 ? whole : std::min(whole, total);
}

bool Externals::vanishes(const Momentum& u) const {
    if (const std::size_t known = length(u); known > 0) {
        double sum = 0;
        double terms = 0;
        for (std::size_t c = 0; c < known; ++c) {
            const auto [size, bulk] = component_sizes(u, c);
            sum += size;
            terms += bulk;
        }
        return sum <= input_rounding * terms;
    }
    for (std::size_t a = 0; a < count_; ++a) {
        Momentum axis(count_);
        axis[a] = 1;
        if (dot(u, axis).size() > input_rounding * size(u, axis)) {
            return false;
        }
    }
    return dot(u, u).size() <= input_rounding * size(u, u);
}

void Externals::require(const Momentum& u, const Momentum& v) const {
    if (is_complete()) {
        return;
    }
    const Weights shares = weights(u, v);
    const auto is_open = [&](const Solution::Share& share) {
        return share.source >= solution_->given && !shares[share.source].is_zero();
    };
    each_pair(u, v, [&](std::size_t a, std::size_t b, const Wide&) {
        if (std::ranges::any_of(solution_->products[a * count_ + b], is_open)) {
            const std::string product =
                solution_->names[std::min(a, b)] + "." + solution_->names[std::max(a, b)];
            const std::string& named = solution_->names[std::min(a, b)];
            if (solution_->names[std::max(a, b)].starts_with("vector(")) {
                refuse("the integrand uses components or an explicit vector, so ", named,
                       " needs its components too, as in ", named, " = [1, 0, 0, 0]");
            }
            refuse("the product ", product, " is missing: add it to the kinematics, or give the ",
                   "vectors by their components");
        }
    });
}

std::string Externals::describe(const Momentum& u) const {
    std::string out;
    for (std::size_t a = 0; a < u.size(); ++a) {
        if (!u[a].is_zero()) {
            out += signed_text(u[a].value(), solution_->names[a]);
        }
    }
    return out;
}

} // namespace dimreg
