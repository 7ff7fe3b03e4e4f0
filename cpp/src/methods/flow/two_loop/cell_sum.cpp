#include "methods/flow/two_loop/cell_sum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dimreg::flowing {
namespace {

using Row = std::vector<Precise>; ///< [node][power of eps]

struct KeptRule {
    std::vector<Exponent> exponents; ///< none for a panel
    std::size_t points;
    std::size_t terms;
    std::size_t shallow;
    AxisRule rule;
};

std::shared_ptr<const AxisRule> rule_for(std::span<const Exponent> exponents, std::size_t points,
                                         std::size_t terms, std::size_t shallow, std::size_t nulls,
                                         Memory& memory) {
    const auto kept = memory.get<KeptRule>(
        [&](const KeptRule& rule) {
            return rule.points == points && rule.terms == terms && rule.shallow == shallow &&
                   rule.rule.nulls.size() == nulls && std::ranges::equal(rule.exponents, exponents);
        },
        [&] {
            return KeptRule{{exponents.begin(), exponents.end()},
                            points,
                            terms,
                            shallow,
                            exponents.empty() ? AxisRule(static_cast<int>(points), nulls)
                                              : AxisRule(exponents, points, terms, shallow, nulls)};
        });
    return {kept, &kept->rule};
}

/// Sums series, which lie `stride` apart, with the weights of one rule.
void contract(const AxisRule::Weights& weights, const Precise* series, std::size_t stride,
              std::span<Precise> out) {
    vectorised<DoubleDouble>([&] {
        for (std::size_t p = 0; p < std::min(weights.size(), out.size()); ++p) {
            for (std::size_t node = 0; node < weights[p].size(); ++node) {
                for (std::size_t k = p; k < out.size(); ++k) {
                    out[k] += series[node * stride + k - p] * weights[p][node];
                }
            }
        }
    });
}

/// The error of a rule for a row of values, by power of eps.
///
/// The last six coefficients of the row, in pairs, show how fast they fall, but no faster is
/// believed than the nearest singularity allows. A Gauss rule is exact up to twice the degree that
/// they reach, and three quarters of that gain are counted. The weights of an end rule have parts
/// that are not Gauss's: those meet the very next coefficient.
/// A coarse rule has only one pair, and is believed no further than that.
std::vector<double> error_of(const AxisRule& rule, const Row& row, std::size_t length,
                             std::size_t first, double rate, double& fall) {
    std::array<std::vector<double>, 3> pairs;
    pairs.fill(std::vector<double>(length));
    std::array<double, 3> largest{};
    for (std::size_t i = 0; i < rule.nulls.size(); ++i) {
        Row null(length);
        contract(rule.nulls.at(i), row.data(), length, null);
        for (std::size_t k = 0; k < length; ++k) {
            pairs.at(i / 2)[k] = std::hypot(pairs.at(i / 2)[k], std::abs(null[k].value()));
            largest.at(i / 2) = std::max(largest.at(i / 2), pairs.at(i / 2)[k]);
        }
    }
    fall = rule.nulls.size() < AxisRule::null_rules
               ? 1
               : std::min(1.0, std::max({1 / (rate * rate), largest[0] / largest[1],
                                         largest[1] / largest[2], 0.01}));
    const double safety = rule.nulls.size() < AxisRule::null_rules      ? 1
                          : fall > 0.7 && rule.tails[0] < rule.norms[0] ? 10
                                                                        : 3;
    std::vector<double> errors(length);
    for (std::size_t p = 0; p < std::min(rule.norms.size(), length); ++p) {
        const bool is_gauss = rule.tails[0] < 1e-10 * rule.norms[0];
        const double gain =
            std::pow(fall, is_gauss ? 0.375 * static_cast<double>(rule.nodes.size()) : 2);
        for (std::size_t k = std::max(p, first); k < length; ++k) {
            const double last =
                std::max({pairs[0][k - p], pairs[1][k - p] * fall, pairs[2][k - p] * fall * fall});
            errors[k] += safety * last * (rule.tails[p] * std::sqrt(fall) + rule.norms[p] * gain);
        }
    }
    return errors;
}

/// An end that its rule has not resolved may run on like a logarithm, down to a scale far beyond
/// the nodes. They see some four units of it, and the sum grows like the square of the depth.
/// Up to a depth of 12 the plain errors hold.
void count_unseen(CellSum& sum, const Cell& cell, const StationaryPoints& points) {
    double size = 0;
    for (const Complex value : sum.values) {
        size = std::max(size, std::abs(value));
    }
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const Side& side = cell.sides.at(axis);
        if (!side.is_end() || std::ranges::max(sum.errors.at(axis)) <= 0.01 * size) {
            continue;
        }
        const double depth = points.spread;
        const double units = depth > 12 ? std::max((depth - side.low) / 4, 1.0) : 1;
        for (double& error : sum.errors.at(axis)) {
            error *= units * units;
        }
    }
}

/// The coefficients from eps^-deepest_pole on, of a series that starts at eps^-poles.
template <class T> std::vector<T> aligned(std::vector<T> series, int poles) {
    series.erase(series.begin(), series.begin() + std::max(poles - deepest_pole, 0));
    series.insert(series.begin(), static_cast<std::size_t>(std::max(deepest_pole - poles, 0)), T());
    return series;
}

} // namespace

CellRules::CellRules(const BranchIntegrand& integrand, int order, Memory& memory)
    : landscape_(integrand.landscape.get()), memory_(&memory) {
    std::ptrdiff_t poles = 0;
    for (const End& end : landscape_->ends) {
        poles = std::max(poles, std::ranges::count(end.exponents, 0.0, &Exponent::a));
    }
    terms_ = static_cast<std::size_t>(order + integrand.plan->poles + 2 * poles + 1);
}

const AxisRule& CellRules::of(const Cell& cell, std::size_t axis, int points, std::size_t shallow) {
    const End* end = cell.sides.at(axis).is_end() ? &landscape_->end(cell.cone, axis) : nullptr;
    std::shared_ptr<const AxisRule>& rule = known_[{end, points, shallow}];
    const std::size_t nulls = points < least_points ? 2 : AxisRule::null_rules;
    auto count = static_cast<std::size_t>(points);
    if (!rule && end == nullptr) {
        rule = rule_for({}, count, 1, 0, nulls, *memory_);
    } else if (!rule) {
        // Every divergent function must be among them, and the null rules must reach beyond.
        const auto divergent = static_cast<std::size_t>(
            std::ranges::count_if(end->exponents, [](const Exponent& e) { return e.a <= 0; }));
        const double stretch = stretch_for(end->exponents);
        count += static_cast<std::size_t>(points < least_points ? stretch - 1 : 2 * (stretch - 1));
        count += static_cast<std::size_t>(
            points < least_points
                ? 0
                : std::ranges::count_if(end->exponents, [](const Exponent& e) { return e.a < 0; }));
        count = std::min(std::max(count, divergent + nulls + (points < least_points ? 0 : 2)),
                         end->exponents.size());
        rule = rule_for(std::span(end->exponents).first(std::min(count + 8, end->exponents.size())),
                        count, terms_, shallow, nulls, *memory_);
    }
    return *rule;
}

CellSum sum_cell(const BranchIntegrand& integrand, const Cell& cell,
                 std::array<const AxisRule*, 2> axes, const Clearance& clearance,
                 Precision precision, Nodes& nodes, const Context& context) {
    const int poles = integrand.plan->poles + axes[0]->poles + axes[1]->poles;
    const auto length =
        static_cast<std::size_t>(context.options.order) + static_cast<std::size_t>(poles) + 1;
    const auto first = static_cast<std::size_t>(std::max(poles - deepest_pole, 0));
    nodes.evaluate(integrand, cell, axes, length, precision, context.runner);

    CellSum made;
    made.losses = nodes.losses();
    made.work = nodes.runs * integrand.cost();
    const std::vector<double> bulk = aligned(nodes.bulk(), poles);
    made.bulk = std::ranges::max(bulk);
    const std::array strides = {axes[1]->nodes.size() * length, length};
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const AxisRule& rule = *axes.at(axis);
        Row row(rule.nodes.size() * length);
        for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
            contract(axes.at(1 - axis)->weights, &nodes.values[i * strides.at(axis)],
                     strides.at(1 - axis), std::span(row).subspan(i * length, length));
        }
        const double rate = clearance.hidden.at(axis) ? 1 : clearance.rates.at(axis);
        double& fall = made.falls.at(axis);
        made.errors.at(axis) = aligned(error_of(rule, row, length, first, rate, fall), poles);
        const bool is_coarse = rule.nulls.size() < AxisRule::null_rules;
        const bool rough = made.rough.at(axis) =
            !is_coarse && fall > std::max(0.4, 2 / (rate * rate));
        made.seen.at(axis) = std::ranges::max(made.errors.at(axis));
        for (std::size_t k = 0; is_coarse && k < bulk.size(); ++k) {
            // Its few nodes may all have missed a peak beside a singularity.
            made.errors.at(axis)[k] +=
                bulk[k] * std::min(0.05 / std::pow(std::min(rate, 2.0) - 1, 3), 1e3);
        }
        // No known singularity explains it, so it may be the jump to a wrong sheet. That spoils all
        // between the cell and the real plane, however small the cell.
        for (double& error : made.errors.at(axis)) {
            error *= rough ? 1 + cell.height() : 1;
        }
        if (axis == 0) {
            Row total(length);
            contract(rule.weights, row.data(), length, total);
            made.values.resize(length);
            // The ray is complex in any case, and leaves noise in the imaginary part.
            const bool is_real =
                clearance.is_real && std::ranges::all_of(integrand.parts, [](const auto& part) {
                    return part.polynomial.is_real;
                });
            std::ranges::transform(total, made.values.begin(), [&](const Precise& value) {
                return is_real ? Complex(value.re.hi) : value.value();
            });
            made.values = aligned(std::move(made.values), poles);
        }
    }
    count_unseen(made, cell, integrand.landscape->points);
    made.noise = aligned(nodes.noise(), poles);
    if (clearance.wrong) {
        // All that lies between the cell and the real plane may be missing. A split of the longer
        // side may find a part that is right.
        const std::size_t longer = cell.extent(1) > cell.extent(0) ? 1 : 0;
        for (double& error : made.errors.at(longer)) {
            error += made.bulk * (1 + cell.height());
        }
    }
    return made;
}

} // namespace dimreg::flowing
