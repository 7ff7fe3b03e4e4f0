#include "methods/contour/one_loop/probe.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/objection.hpp"
#include <cfenv>
#include <numeric>

namespace dimreg {
namespace {

constexpr std::size_t general_directions = 4;

void store(Column column, std::size_t index, Complex value) {
    column.re[index] = value.real();
    if (column.im != nullptr) {
        column.im[index] = value.imag();
    }
}

} // namespace

double length(const Point& x) {
    return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
}

std::vector<Point> probe_directions(std::size_t span_dim) {
    std::vector<Point> directions;
    for (std::size_t n = 0; n < general_directions; ++n) {
        Point& v = directions.emplace_back(span_dim + 1);
        for (std::size_t c = 0; c <= span_dim;
             ++c) { // irrational, so that no special plane holds it
            const double x = std::sin(static_cast<double>((c + 2) * (c + 3 + 7 * n)));
            v[c] = x + std::copysign(0.3, x);
        }
        const double norm = length(v);
        std::ranges::transform(v, v.begin(), [&](double x) { return x / norm; });
    }
    for (std::size_t c = 0; c <= span_dim; ++c) {
        directions.emplace_back(span_dim + 1)[c] = 1;
    }
    return directions;
}

std::vector<Complex> evaluate(Evaluator& evaluator, std::span<const Probe> probes) {
    Batch& batch = evaluator.batch();
    const std::size_t outputs = evaluator.sampler().outputs();
    std::vector<Complex> values(probes.size() * outputs);
    for (std::size_t first = 0; first < probes.size(); first += batch.capacity()) {
        const std::size_t count = std::min(batch.capacity(), probes.size() - first);
        for (std::size_t i = 0; i < count; ++i) {
            const auto& [point, radius, angle] = probes[first + i];
            const Complex rho = angle == 0 ? radius : radius * std::polar(1.0, angle);
            store(batch.input(0), i,
                  rho * rho *
                      std::inner_product(point->begin(), point->end(), point->begin(), 0.0));
            for (std::size_t c = 0; c + 1 < point->size(); ++c) {
                store(batch.input(c + 1), i, rho * (*point)[c]);
            }
            if (double* angles = batch.angle()) {
                angles[i] = angle;
            }
        }
        batch.run(count);
        for (std::size_t output = 0; output < outputs; ++output) {
            const Column column = batch.output(output);
            for (std::size_t i = 0; i < count; ++i) {
                values[(first + i) * outputs + output] = column[i];
            }
        }
    }
    return values;
}

std::vector<Complex> evaluate_around(Evaluator& evaluator, const std::vector<Point>& directions,
                                     double radius) {
    std::vector<Probe> probes;
    for (const Point& direction : directions) {
        probes.insert(probes.end(), {{&direction, radius}, {&direction, -radius}});
    }
    return evaluate(evaluator, probes);
}

double noise_of(const Piece& piece, int dim) {
    constexpr std::array<double, 5> difference = {1, -4, 6, -4, 1};
    constexpr std::size_t places = 24; // in close pairs, since one of a pair may meet a kink
    const std::vector<Point> rays = probe_directions(piece.span_dim);
    std::vector<Probe> probes;
    for (std::size_t i = 0; i < places; ++i) {
        const double way = (static_cast<double>(i - i % 2) + (i % 2 == 0 ? 1.41 : 1.53)) / places;
        const double rho =
            piece.inner.radius * std::pow(piece.outer.radius / piece.inner.radius, way);
        for (std::size_t j = 0; j < difference.size(); ++j) {
            probes.push_back(
                {&rays[i % general_directions], rho * (1 + 1e-5 * static_cast<double>(j))});
        }
    }
    const std::vector<Complex> values = evaluate(*piece.evaluator, probes);
    const std::size_t outputs = values.size() / probes.size();
    std::array<double, places> noise{};
    double size = 0;
    for (std::size_t i = 0; i < places; ++i) {
        const std::size_t first = i * difference.size();
        const double volume = std::pow(probes[first].radius, piece.dimension(dim));
        for (std::size_t output = 0; output < outputs; ++output) {
            Complex total = 0;
            for (std::size_t j = 0; j < difference.size(); ++j) {
                total += difference.at(j) * values[(first + j) * outputs + output];
            }
            noise.at(i) = std::max(noise.at(i), volume * std::abs(total));
            size = std::max(size, volume * std::abs(values[first * outputs + output]));
        }
    }
    double level = 0;
    for (std::size_t i = 0; i < places; i += 2) {
        level = std::max(level, std::min(noise.at(i), noise.at(i + 1)) / (4 * size));
    }
    return std::isfinite(level) ? level : 0;
}

void check_range(const Piece& piece, Evaluator& tape, int dim) {
    const std::vector<Point> rays = probe_directions(piece.span_dim);
    const auto overflows = [&](double rho) {
        std::feclearexcept(FE_OVERFLOW);
        evaluate_around(tape, rays, rho);
        return std::fetestexcept(FE_OVERFLOW) != 0;
    };
    const double last =
        4 * piece.outer.radius; // further out, finer rules reach further and disagree
    if (!overflows(last)) {
        return;
    }
    double level = 0;
    double peak = 0;
    for (double rho = piece.inner.radius; rho < last && !overflows(rho);) {
        level = std::pow(rho, piece.dimension(dim)) * size_at(piece, rho);
        peak = std::max(peak, level);
        rho *= 1.1;
    }
    if (!(level < 0x1p-52 * peak)) {
        decline("the integrand overflows a double within methods A and B: its scales lie too far ",
                "apart for its powers. Set the smallest to zero, or use the flow");
    }
}

double size_at(const Piece& piece, double rho) {
    return largest(evaluate_around(*piece.evaluator, probe_directions(piece.span_dim), rho));
}

double largest(std::span<const Complex> values) {
    return Series(0, {values.begin(), values.end()}).largest();
}

} // namespace dimreg
