#include "methods/one_loop/sheets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "integrand/tape.hpp"
#include "methods/one_loop/probe.hpp"
#include "support/minimise.hpp"

namespace dimreg {
namespace {

// All empirical.
constexpr double radius_step = 1.7;
constexpr double wide = 0.25;
constexpr double negligible = 1e-10;

Complex on_sphere(Evaluator& evaluator, const Point& x, double rho) {
    const Probe probe = {&x,
                         rho / std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0))};
    return evaluate(evaluator, {&probe, 1})[0];
}

Point moved(Point x, const Point& direction, double step) {
    std::ranges::transform(x, direction, x.begin(),
                           [&](double a, double b) { return a + step * b; });
    return x;
}

struct Sheet {
    double angle = wide;
    double weight = 0; ///< a bound on its share of the integral
};

/// The peak of the integrand where sign * exponent is lowest on a sphere.
Sheet sheet_on(Evaluator& exponent, double sign, double rho, const Piece& piece,
               const std::vector<Point>& rays) {
    const auto height = [&](const Point& x) { return sign * on_sphere(exponent, x, rho).real(); };
    const auto [lowest, highest] = std::ranges::minmax(rays, {}, height);
    if (!(height(highest) - height(lowest) > 4)) {
        return {};
    }
    Minimum floor = minimise(height, lowest, 0.2, 1e-5, 150);
    const double length = std::sqrt(
        std::inner_product(floor.point.begin(), floor.point.end(), floor.point.begin(), 0.0));
    Sheet sheet;
    const Point* across = nullptr;
    for (const Point& ray : rays) {
        while (sheet.angle > 1e-12 &&
               height(moved(floor.point, ray, length * sheet.angle)) > floor.value + 2) {
            sheet.angle /= 1.5;
            across = &ray;
        }
    }
    if (across != nullptr) {
        const Point beside = moved(floor.point, *across, 6 * length * sheet.angle);
        sheet.weight = sheet.angle * std::abs(on_sphere(*piece.evaluator, floor.point, rho) -
                                              on_sphere(*piece.evaluator, beside, rho));
    }
    return sheet;
}

} // namespace

double sheet_angle(const Graph& graph, const Term& root, const Piece& piece, int dim) {
    std::vector<Term> exponents;
    for (const NodeId id : graph.reachable(root)) {
        if (graph[id].kind == Node::Kind::exp) {
            const Node& argument = graph[graph[id].terms[0].node];
            if (argument.kind != Node::Kind::affine) {
                exponents.push_back(graph[id].terms[0]);
            }
        }
    }
    const std::vector<Point> rays = probe_directions(piece.rank);
    std::vector<Sheet> sheets;
    double total = 0;
    for (const Term& term : exponents) {
        Evaluator exponent(compile(graph, {&term, 1}, {piece.rank + 1}));
        for (double rho = piece.inner.radius; rho < piece.outer.radius * radius_step;) {
            const double volume = std::pow(rho, piece.dimension(dim));
            total = std::max(total, volume * std::abs(on_sphere(*piece.evaluator, rays[0], rho)));
            for (const double sign : {1, -1}) {
                Sheet& sheet = sheets.emplace_back(sheet_on(exponent, sign, rho, piece, rays));
                sheet.weight *= volume;
                total = std::max(total, sheet.weight);
            }
            rho *= radius_step;
        }
    }
    double angle = HUGE_VAL;
    for (const Sheet& sheet : sheets) {
        angle = sheet.weight > negligible * total ? std::min(angle, sheet.angle) : angle;
    }
    return angle;
}

} // namespace dimreg
