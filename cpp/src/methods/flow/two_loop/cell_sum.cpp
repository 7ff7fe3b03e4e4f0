#include "methods/flow/two_loop/cell_sum.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>

#include "methods/flow/two_loop/nodes.hpp"

namespace dimreg::flowing {
namespace {

double knob(const char* name, double usual) {
    const char* v = std::getenv(name);
    return v ? std::atof(v) : usual;
}

using Row = std::vector<Precise>; ///< [node][power of eps]

/// Gauss's rule of one more pair of nodes costs as much as the digit is worth.
int panel_points(const Options& options) {
    const double digits = -std::log10(options.rtol > 0 ? options.rtol : 1e-8);
    return static_cast<int>(knob("N", std::clamp(std::round(6 + 0.75 * digits), 9.0, 15.0)));
}

struct KeptRule {
    std::vector<Exponent> exponents; ///< none for a panel
    std::size_t points;
    std::size_t terms;
    bool shallow;
    AxisRule rule;
};

std::shared_ptr<const AxisRule> rule_for(std::span<const Exponent> exponents, std::size_t points,
                                         std::size_t terms, bool shallow, Memory& memory) {
    const auto kept = memory.get<KeptRule>(
        [&](const KeptRule& rule) {
            return rule.points == points && rule.terms == terms && rule.shallow == shallow &&
                   std::ranges::equal(rule.exponents, exponents);
        },
        [&] {
            return KeptRule{{exponents.begin(), exponents.end()},
                            points,
                            terms,
                            shallow,
                            exponents.empty() ? AxisRule(static_cast<int>(points))
                                              : AxisRule(exponents, points, terms, shallow)};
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
std::vector<double> error_of(const AxisRule& rule, const Row& row, std::size_t length,
                             std::size_t first, double rate, bool& resolved) {
    std::array<std::vector<double>, 3> pairs;
    std::array<double, 3> largest{};
    for (std::size_t i = 0; i < AxisRule::null_rules; ++i) {
        Row null(length);
        contract(rule.nulls.at(i), row.data(), length, null);
        pairs.at(i / 2).resize(length);
        for (std::size_t k = 0; k < length; ++k) {
            pairs.at(i / 2)[k] = std::hypot(pairs.at(i / 2)[k], std::abs(null[k].value()));
            largest.at(i / 2) = std::max(largest.at(i / 2), pairs.at(i / 2)[k]);
        }
    }
    static const double Q = knob("Q", 0.375), C = knob("C", 3), QE = knob("QE", 2);
    const double fall = std::min(
        1.0, std::max({1 / (rate * rate), largest[0] / largest[1], largest[1] / largest[2], 0.01}));
    if (std::getenv("CELLS")) {
        std::printf("     pairs %.1e %.1e %.1e\n", largest[2], largest[1], largest[0]);
    }
    resolved = resolved && rate > 1.2;
    const double safety = fall > 0.7 ? 10 : C;
    std::vector<double> errors(length);
    for (std::size_t p = 0; p < std::min(rule.norms.size(), length); ++p) {
        const bool is_gauss = rule.stretch == 1 && rule.tails[0] < 1e-10 * rule.norms[0];
        const double gain =
            std::pow(fall, is_gauss ? Q * static_cast<double>(rule.nodes.size()) : QE);
        for (std::size_t k = std::max(p, first); k < length; ++k) {
            const double last =
                std::max({pairs[0][k - p], pairs[1][k - p] * fall, pairs[2][k - p] * fall * fall});
            errors[k] += safety * last * (rule.tails[p] * std::sqrt(fall) + rule.norms[p] * gain);
        }
    }
    return errors;
}

/// The coefficients from eps^-deepest_pole on, of a series that starts at eps^-poles.
template <class T> std::vector<T> aligned(std::vector<T> series, int poles) {
    series.erase(series.begin(), series.begin() + std::max(poles - deepest_pole, 0));
    series.insert(series.begin(), static_cast<std::size_t>(std::max(deepest_pole - poles, 0)), T());
    return series;
}

} // namespace

CellRules::CellRules(const BranchIntegrand& integrand, const Options& options, bool shallow,
                     Memory& memory) {
    const auto points = static_cast<std::size_t>(panel_points(options));
    panel = rule_for({}, points, 1, false, memory);
    std::ptrdiff_t poles = 0;
    for (const End& end : integrand.ends) {
        poles = std::max(poles, std::ranges::count(end.exponents, 0.0, &Exponent::a));
    }
    const auto terms =
        static_cast<std::size_t>(options.order + integrand.plan->poles + 2 * poles + 1);
    for (const End& end : integrand.ends) {
        // Every divergent function must be among them, and the null rules must reach beyond.
        const auto divergent = static_cast<std::size_t>(
            std::ranges::count_if(end.exponents, [](const Exponent& e) { return e.a <= 0; }));
        const double stretch = stretch_for(end.exponents);
        const std::size_t count =
            std::max(points + static_cast<std::size_t>(knob("NE", 2) * (stretch - 1)),
                     divergent + AxisRule::null_rules + 2);
        ends.push_back(rule_for(
            std::span(end.exponents)
                .first(count + 8 < end.exponents.size() ? count + 8 : end.exponents.size()),
            count, terms, shallow && stretch > 1.5, memory));
        if (std::getenv("RULES")) {
            std::printf("dir %d%d%d n %zu p %.1f:", end.direction[0], end.direction[1],
                        end.direction[2], count, stretch);
            for (std::size_t i = 0; i < count; ++i) {
                std::printf(" %g/%g", end.exponents[i].a, end.exponents[i].b);
            }
            std::printf("\n   ");
            for (std::size_t i = 0; i < terms; ++i) {
                std::printf(" %.0e/%.0e", ends.back()->norms[i], ends.back()->tails[i]);
            }
            std::printf("\n");
        }
    }
}

struct CellSummer::Workspace {
    Nodes nodes;
};

CellSummer::CellSummer() : work_(std::make_unique<Workspace>()) {}
CellSummer::CellSummer(CellSummer&&) noexcept = default;
CellSummer::~CellSummer() = default;

CellSum CellSummer::sum(const BranchIntegrand& integrand, const CellRules& rules, const Cell& cell,
                        const Clearance& clearance, double allowed_noise, Context& context) {
    const std::array axes = {&rules.of(cell, 0), &rules.of(cell, 1)};
    const int poles = integrand.plan->poles + axes[0]->poles + axes[1]->poles;
    const auto length = static_cast<std::size_t>(context.options.order + poles + 1);
    const auto first = static_cast<std::size_t>(std::max(poles - deepest_pole, 0));
    Nodes& nodes = work_->nodes;
    nodes.evaluate(integrand, cell, axes, length, allowed_noise, context);

    CellSum made;
    made.resolved = !clearance.wrong;
    const std::array strides = {axes[1]->nodes.size() * length, length};
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const AxisRule& rule = *axes.at(axis);
        Row row(rule.nodes.size() * length);
        for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
            contract(axes.at(1 - axis)->weights, &nodes.values[i * strides.at(axis)],
                     strides.at(1 - axis), std::span(row).subspan(i * length, length));
        }
        made.errors.at(axis) = aligned(
            error_of(rule, row, length, first,
                     clearance.hidden.at(axis) ? 1 : clearance.rates.at(axis), made.resolved),
            poles);
        if (axis == 0) {
            Row total(length);
            contract(rule.weights, row.data(), length, total);
            made.values.resize(length);
            std::ranges::transform(total, made.values.begin(), &Precise::value);
            made.values = aligned(std::move(made.values), poles);
        }
    }
    made.noise = aligned(nodes.noise(), poles);
    made.bulk = nodes.bulk();
    if (clearance.wrong) { // all that lies between the cell and the real plane may be missing
        const double height =
            std::sqrt(std::transform_reduce(cell.shift.begin(), cell.shift.end(), 0.0, std::plus(),
                                            [](Arrow v) { return dot(v, v); }));
        for (CellSum::Errors& errors : made.errors) {
            std::ranges::for_each(
                errors, [&](double& error) { error += made.bulk * (1 + height / cell.size()); });
        }
    }
    if (std::getenv("CELLS")) {
        auto m = [](auto& v) {
            double x = 0;
            for (auto e : v) {
                x = std::max<double>(x, std::abs(e));
            }
            return x;
        };
        std::printf("  lines %zu nodes %zu",
                    (std::size_t)std::popcount(integrand.points.all.back().lines),
                    integrand.plan->nodes.size());
        std::printf("  c%zu [%.2f %.2f]x[%.2f %.2f] val %.1e e %.1e %.1e noise %.1e bulk %.1e "
                    "rates %.2f %.2f\n",
                    cell.cone, cell.sides[0].low, cell.sides[0].high, cell.sides[1].low,
                    cell.sides[1].high, m(made.values), m(made.errors[0]), m(made.errors[1]),
                    m(made.noise), made.bulk, clearance.rates[0], clearance.rates[1]);
    }
    return made;
}

} // namespace dimreg::flowing
