#include "methods/contour/black_box/one_loop_scan.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>
#include <numeric>
#include <optional>

#include "methods/contour/one_loop/probe.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

/// In log rho. It shows a Gaussian a tenth as wide; the cost of the scan is inverse to it.
constexpr double spacing = 2e-3;
/// How far the rays run beyond the ends. Further out, the ends' own test takes over.
constexpr double overhang = 8;
/// An eighth difference against the integrand. Rounding alone gives up to 256 ulp, 6e-14.
constexpr double rough = 1e-10;
/// Closing in from `spacing` to 1e-14, a simple pole grows by 1e11. A peak levels off.
constexpr double pole_height = 1e9;
/// Against the level at the end. A change of power below it is under the best accuracy.
constexpr double negligible = 1e-12;
/// Slopes this close are one power: looser takes a crossover for one, tighter meets noise.
constexpr double same_power = 0.01;
/// A sheet through the centre cuts every great circle, so a few radii do.
constexpr int circle_count = 4;
/// Beyond an end. A scale further out is missed, but k^8 would overflow soon after.
constexpr int decades = 36;
/// The fewest that tell a shell, which both cross, from a peak.
constexpr std::size_t scanned_general_rays = 2;

/// rho^dim times a fixed mixture of the outputs, as a function of u. That is log rho along a ray,
/// or the angle along a great circle.
class Track {
  public:
    Track(const Piece& piece, Point direction, int dim)
        : piece_(&piece), direction_(std::move(direction)), dim_(dim) {}

    /// The circle through two orthogonal unit vectors.
    Track(const Piece& piece, Point direction, Point towards, double radius, int dim)
        : piece_(&piece), direction_(std::move(direction)), towards_(std::move(towards)),
          radius_(radius), dim_(dim) {}

    [[nodiscard]] std::vector<Complex> at(double first, double step, std::size_t count) const {
        const std::size_t outputs = piece_->evaluator->sampler().outputs();
        const std::size_t chunk = std::max<std::size_t>((std::size_t{1} << 16) / outputs, 1);
        std::vector<Complex> mixed;
        while (mixed.size() < count) {
            std::vector<Probe> probes;
            std::deque<Point> turned;
            for (std::size_t i = mixed.size(); i < std::min(count, mixed.size() + chunk); ++i) {
                const double u = first + step * static_cast<double>(i);
                probes.push_back(towards_.empty() ? Probe{&direction_, std::exp(u)}
                                                  : Probe{&turned.emplace_back(turn(u)), radius_});
            }
            const std::vector<Complex> values = evaluate(*piece_->evaluator, probes);
            for (std::size_t i = 0; i < probes.size(); ++i) {
                Complex total = 0;
                for (std::size_t j = 0; j < outputs; ++j) {
                    total += values[i * outputs + j] * (1 + 1 / (1.7 + static_cast<double>(j)));
                }
                mixed.push_back(total * std::pow(probes[i].radius, dim_));
            }
        }
        return mixed;
    }

    /// The largest size within one `spacing` of u.
    [[nodiscard]] double summit(double u) const {
        constexpr std::size_t points = 32;
        double size = 0;
        for (double reach = spacing; reach > 1e-14;) {
            const double step = 2 * reach / points;
            const std::vector<Complex> values = at(u - reach, step, points + 1);
            const auto top =
                std::ranges::max_element(values, {}, [](Complex z) { return std::abs(z); });
            size = std::abs(*top);
            u += step * static_cast<double>(top - values.begin()) - reach;
            reach = step;
        }
        return size;
    }

  private:
    [[nodiscard]] Point turn(double angle) const {
        Point x = direction_;
        const Complex phase = std::polar(1.0, angle);
        std::ranges::transform(x, towards_, x.begin(), [&](double a, double b) {
            return a * phase.real() + b * phase.imag();
        });
        return x;
    }

    const Piece* piece_;
    Point direction_;
    Point towards_;
    double radius_ = 0;
    int dim_;
};

/// The samples from `first` to `last`, among which the ray is not smooth.
struct Stretch {
    std::size_t first;
    std::size_t last;
};

std::vector<Stretch> rough_stretches(const std::vector<Complex>& values, double level) {
    std::vector<Stretch> found;
    for (std::size_t i = 0; i + eighth_difference.size() <= values.size(); ++i) {
        Complex total = 0;
        for (std::size_t j = 0; j < eighth_difference.size(); ++j) {
            total += eighth_difference.at(j) * values[i + j];
        }
        if (std::norm(total) > rough * rough * std::max(level * level, std::norm(values[i]))) {
            if (found.empty() || i > found.back().last + eighth_difference.size()) {
                found.push_back({i, i});
            }
            found.back().last = i + eighth_difference.size();
        }
    }
    return found;
}

/// Whether both sides of the stretch lie on one smooth curve, so that nothing outside betrays it.
/// A kink, a step and a peak with tails do not.
bool is_hidden(const std::vector<Complex>& values, Stretch stretch) {
    const std::size_t step = (stretch.last - stretch.first) / 4;
    if (stretch.first < 6 * step || stretch.last + 6 * step >= values.size()) {
        return false;
    }
    std::vector<std::size_t> nodes;
    for (const std::size_t n : {2U, 4U, 6U}) {
        nodes.insert(nodes.end(), {stretch.first - n * step, stretch.last + n * step});
    }
    const auto departure = [&](std::size_t at) {
        Complex miss = values[at];
        for (const std::size_t node : nodes) {
            double weight = 1;
            for (const std::size_t other : nodes) {
                const auto from = static_cast<double>(other);
                weight *= other == node ? 1
                                        : (static_cast<double>(at) - from) /
                                              (static_cast<double>(node) - from);
            }
            miss -= weight * values[node];
        }
        return std::abs(miss);
    };
    double height = 0;
    for (std::size_t i = stretch.first; i < stretch.last; ++i) {
        height = std::max(height, departure(i));
    }
    return departure(stretch.first - step) + departure(stretch.last + step) < 1e-3 * height;
}

/// A hidden peak on one ray, in log rho.
struct Bump {
    double centre;
    double reach;
};

/// `general`: the ray passes no centre, so that nothing declared is singular on it.
std::vector<Bump> bumps_on(const Track& ray, bool general, double level, const Piece& piece) {
    const double start = std::log(piece.inner.radius / overhang);
    const auto count =
        static_cast<std::size_t>((std::log(piece.outer.radius * overhang) - start) / spacing);
    const auto place = [&](std::size_t i) { return start + spacing * static_cast<double>(i); };
    const std::vector<Complex> values = ray.at(start, spacing, count);
    std::vector<Bump> bumps;
    for (const Stretch stretch : rough_stretches(values, level)) {
        const Bump bump = {(place(stretch.first) + place(stretch.last)) / 2,
                           (place(stretch.last) - place(stretch.first)) / 2};
        if (is_hidden(values, stretch)) {
            bumps.push_back(bump);
            continue;
        }
        std::size_t top = stretch.first;
        for (std::size_t i = stretch.first; i < stretch.last; ++i) {
            top = std::norm(values[i]) > std::norm(values[top]) ? i : top;
        }
        const bool inside = top > stretch.first && top + 1 < stretch.last;
        if (general && inside && piece.ridges.empty() &&
            ray.summit(place(top)) > pole_height * std::abs(values[top - 1])) {
            refuse("the black box has a pole on the domain of integration, at a distance of ",
                   piece.unit * std::exp(place(top)), " from a centre");
        }
    }
    return bumps;
}

[[noreturn]] void refuse_peak(double distance) {
    refuse("the black box has a narrow peak or an undeclared singularity at a distance of ",
           distance,
           " from a centre, which the rule could miss: declare a line there, with the peak's ",
           "width as the mass, and radii that enclose it");
}

/// Whether the values jump, and not to or from zero as at a cut-off.
bool jumps(const std::vector<Complex>& values, double level) {
    constexpr std::size_t beside = 4;
    const auto step = [&](std::size_t i) { return std::norm(values[i + 1] - values[i]); };
    for (std::size_t i = beside; i + beside + 1 < values.size(); ++i) {
        bool alone = step(i) > 1e-10 * level * level && values[i] != 0.0 && values[i + 1] != 0.0;
        for (std::size_t j = 1; j <= beside && alone; ++j) {
            alone = step(i) > 1e3 * std::max(step(i - j), step(i + j));
        }
        if (alone) {
            return true;
        }
    }
    return false;
}

/// A sheet through the centre crosses no ray, but every great circle.
void scan_circles(Piece& piece, double level, const Options& options) {
    const std::vector<Point> rays = probe_directions(piece.span_dim);
    Point towards = rays[1];
    const double along = std::inner_product(towards.begin(), towards.end(), rays[0].begin(), 0.0);
    std::ranges::transform(towards, rays[0], towards.begin(), [&](double x, double e) {
        return (x - along * e) / std::sqrt(1 - along * along);
    });
    for (int i = 0; i < circle_count; ++i) {
        const double rho = piece.inner.radius * std::pow(piece.outer.radius / piece.inner.radius,
                                                         (i + 0.6) / circle_count);
        const auto count = static_cast<std::size_t>(2.3 * std::numbers::pi / spacing);
        const std::vector<Complex> values =
            Track(piece, rays[0], towards, rho, options.dim).at(0, spacing, count);
        if (options.metric == Metric::minkowski && jumps(values, level)) {
            refuse("the black box jumps after the Wick rotation, so a branch cut lies across the "
                   "contour: take roots and logarithms of m2 - k^2, not of k^2 - m2");
        }
        for (const Stretch stretch : rough_stretches(values, level)) {
            if (is_hidden(values, stretch)) {
                piece.angle = std::min(
                    piece.angle, spacing * static_cast<double>(stretch.last - stretch.first) / 8);
            }
        }
        if (piece.angle < finest_angle) {
            refuse_peak(piece.unit * rho);
        }
    }
}

/// The even part along a general ray, times rho^dim. Infinite once the odd part drowns it.
double level_at(const Piece& piece, double rho, int dim) {
    const std::vector<Point> rays = probe_directions(piece.span_dim);
    std::vector<Complex> values = evaluate_around(*piece.evaluator, {rays[0]}, rho);
    const std::size_t outputs = values.size() / 2;
    const double whole = largest(values);
    for (std::size_t j = 0; j < outputs; ++j) {
        values[j] += values[outputs + j];
    }
    const double even = largest(std::span(values).first(outputs));
    return even < 1e-12 * whole ? HUGE_VAL : std::pow(rho, dim) * even;
}

} // namespace

void scan_between_ends(Piece& piece, double level, const Options& options) {
    std::vector<Point> rays = probe_directions(piece.span_dim);
    rays.erase(rays.begin() + scanned_general_rays,
               rays.end() - static_cast<std::ptrdiff_t>(piece.span_dim + 1));
    for (std::size_t c = 0; c < piece.span_dim; ++c) {
        rays.emplace_back(piece.span_dim + 1)[c] = -1;
    }
    const double length = std::log(overhang * overhang * piece.outer.radius / piece.inner.radius);
    if (4 * length / spacing * static_cast<double>(rays.size()) >
        static_cast<double>(options.max_evaluations)) {
        return;
    }
    scan_circles(piece, level, options);
    std::vector<std::vector<Bump>> seen;
    seen.reserve(rays.size());
    for (const Point& direction : rays) {
        seen.push_back(bumps_on({piece, direction, options.dim}, seen.size() < scanned_general_rays,
                                level, piece));
    }
    for (std::size_t index = 0; index < seen.size(); ++index) {
        for (const Bump bump : seen[index]) {
            const auto shows = [&](const std::vector<Bump>& others) {
                return std::ranges::any_of(others, [&](Bump other) {
                    return std::abs(other.centre - bump.centre) < bump.reach / 2;
                });
            };
            const bool shell = index < scanned_general_rays && shows(seen[0]) && shows(seen[1]);
            const double rho = std::exp(bump.centre);
            const double width = bump.reach / 4;
            const bool known = std::ranges::any_of(piece.ridges, [&](Ridge ridge) {
                return std::abs(ridge.radius - rho) < bump.reach * rho;
            });
            if (rho < piece.inner.radius || rho > piece.outer.radius ||
                (!shell && !known && width < finest_angle)) {
                refuse_peak(piece.unit * rho);
            }
            if (shell && !known) {
                piece.ridges.push_back({rho, rho * width / 4});
            } else if (!known) {
                piece.angle = std::min(piece.angle, width);
            }
        }
    }
}

void scan_beyond(const Piece& piece, const End& end, double least, const Options& options) {
    const double usual = level_at(piece, end.radius, options.dim);
    std::optional<double> power; // of the last stretch that was a pure power, counted outwards
    double since = 0;            // the largest level from there on
    double before = usual;
    double last_slope = HUGE_VAL;
    for (int step = 1; step <= 2 * decades && std::isfinite(before); ++step) {
        const double rho = end.radius * std::pow(10, -end.sign * step / 2.0);
        const double level = rho < least ? HUGE_VAL : level_at(piece, rho, options.dim);
        const double slope = 2 * std::log10(level / before);
        since = std::max(since, before);
        if (std::abs(slope - last_slope) < same_power) {
            if (power && slope < *power - 10 * same_power && since > negligible * usual) {
                refuse("the black box changes its power of |k| before a distance of ",
                       piece.unit * rho,
                       " from a centre, far beyond its lines or radii. Declare the scale that it ",
                       "has there, or avoid a cancellation that loses all digits");
            }
            power = slope;
            since = 0;
        }
        last_slope = slope;
        before = level;
    }
}

} // namespace dimreg
