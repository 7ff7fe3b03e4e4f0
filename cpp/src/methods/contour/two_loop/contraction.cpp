#include "methods/contour/two_loop/contraction.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "methods/contour/two_loop/wedge.hpp"
#include "support/objection.hpp"
#include "tape/kernels.hpp"

namespace dimreg::two_loops {
namespace {

constexpr std::size_t most_tasks = 64;
constexpr double parallel_nanoseconds = 3e5; ///< the work from which threads pay

/// The factors that the nodes of one radial axis give to each variable, at [node][variable].
std::vector<Complex> radial_factors(const Rule& rule, Scaling scaling, std::size_t components) {
    std::vector<Complex> factors;
    for (const Complex node : rule.nodes) {
        const Complex root = std::sqrt(node);
        const Complex inverse = 1.0 / node;
        const std::array<Complex, 5> powers = {inverse, root * inverse, 1, root, node};
        for (std::size_t variable = 0; variable < products + 2 * components; ++variable) {
            const auto [of_short, of_long] = variable_degrees(variable, components);
            const int index = 2 + of_short * scaling.a + of_long * scaling.b;
            factors.push_back(powers.at(static_cast<std::size_t>(index)));
        }
    }
    return factors;
}

/// Without the library's care for infinities, which keeps it from being inlined.
Complex times(Complex a, Complex b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Adds each series of `part` times `weight` to `total`, and clears `part`.
void absorb(Sums& total, Sums& part, std::span<const Complex> weight) {
    const std::size_t terms = weight.size();
    for (std::size_t i = 0; i < terms; ++i) {
        const double size = std::abs(weight[i].real()) + std::abs(weight[i].imag());
        for (std::size_t first = 0; first < part.values.size(); first += terms) {
            for (std::size_t j = first; j + i < first + terms; ++j) {
                total.values[j + i] += times(weight[i], part.values[j]);
                total.magnitudes[j + i] += size * part.magnitudes[j];
            }
        }
    }
    std::ranges::fill(part.values, 0);
    std::ranges::fill(part.magnitudes, 0);
}

/// One thread's state. A batch holds a run of directions, which stay in the cache while the
/// radial nodes go by. If the run is short, the batch holds it at several nodes.
class Worker {
  public:
    Worker(const Sampler& sampler, std::size_t components, const Grid& grid)
        : grid_(&grid), batch_(sampler.batch()), components_(components),
          variables_(products + 2 * components), terms_(grid.radial[0].terms),
          width_(sampler.outputs() * terms_), capacity_(batch_->capacity()),
          factors_{radial_factors(grid.radial[0], grid.scalings[0], components),
                   radial_factors(grid.radial[1], grid.scalings[1], components)} {
        for (std::size_t variable = 0; variable < variables_; ++variable) {
            inputs_.push_back(batch_->input(variable));
        }
    }

    [[nodiscard]] std::size_t capacity() const { return capacity_; }

    /// The sum over `count` directions from `first` on, and over all radial nodes.
    Sums run(std::size_t first, std::size_t count, Runner& runner) {
        load(first, count);
        const auto& [xs, ys] = grid_->radial;
        Sums total = zero_sums(width_);
        Sums row = zero_sums(width_);
        Sums point = zero_sums(width_);
        const std::size_t nodes = xs.size() * ys.size();
        for (std::size_t start = 0; start < nodes; start += slots_) {
            const std::size_t used = std::min(slots_, nodes - start);
            for (std::size_t slot = 0; slot < used; ++slot) {
                stretch((start + slot) / ys.size(), (start + slot) % ys.size(), slot, count);
            }
            batch_->run(used * count);
            for (std::size_t slot = 0; slot < used; ++slot) {
                const std::size_t y = (start + slot) % ys.size();
                contract(point, slot * count, count);
                absorb(row, point, ys.weight(y));
                if (y + 1 == ys.size()) {
                    absorb(total, row, xs.weight((start + slot) / ys.size()));
                    runner.tick(count * ys.size());
                }
            }
        }
        return total;
    }

  private:
    /// Directions are numbered by shape, then plane, then sign.
    void load(std::size_t first, std::size_t count) {
        const Planes& planes = *grid_->planes;
        stride_ = (count + 7) / 8 * 8;
        units_.resize(variables_ * stride_);
        weights_.resize(terms_ * stride_);
        std::vector<double> weight(terms_);
        for (std::size_t i = 0; i < count; ++i) {
            const std::size_t pair = (first + i) / 2;
            const std::size_t plane = pair % planes.planes.size();
            const Shape& shape = grid_->shapes[pair / planes.planes.size()];
            const bool plus = (first + i) % 2 == 0;
            if (i == 0 || (plus && plane % planes.group == 0)) {
                std::ranges::fill(weight, 0);
                add_product<double, double>(std::span(weight), shape.weight, planes.weight(plane));
            }
            unit_variables(shape, planes.planes[plane], plus ? 1 : -1, components_, &units_[i],
                           stride_);
            for (std::size_t k = 0; k < terms_; ++k) {
                weights_[k * stride_ + i] = weight[k];
            }
        }
        slots_ = capacity_ / count;
        applied_.assign(slots_ * variables_, 0);
    }

    void stretch(std::size_t x, std::size_t y, std::size_t slot, std::size_t count) {
        for (std::size_t variable = 0; variable < variables_; ++variable) {
            const Complex factor = times(factors_[0][x * variables_ + variable],
                                         factors_[1][y * variables_ + variable]);
            if (std::exchange(applied_[slot * variables_ + variable], factor) == factor) {
                continue;
            }
            const Column column = inputs_[variable];
            const double* units = &units_[variable * stride_];
            kernels::scale(count, column.re + slot * count, units, factor.real());
            if (column.im != nullptr) {
                kernels::scale(count, column.im + slot * count, units, factor.imag());
            }
        }
    }

    void contract(Sums& point, std::size_t offset, std::size_t count) {
        for (std::size_t first = 0; first < width_; first += terms_) {
            const Column column = batch_->output(first / terms_);
            for (std::size_t k = 0; k < terms_; ++k) {
                const double* weights = &weights_[k * stride_];
                const kernels::WeightedSum re =
                    kernels::weighted_sum(count, weights, column.re + offset);
                const kernels::WeightedSum im =
                    column.im == nullptr
                        ? kernels::WeightedSum{}
                        : kernels::weighted_sum(count, weights, column.im + offset);
                point.values[first + k] = {re.sum, im.sum};
                point.magnitudes[first + k] = re.magnitude + im.magnitude;
            }
        }
    }

    const Grid* grid_;
    std::unique_ptr<Batch> batch_;
    std::size_t components_;
    std::size_t variables_;
    std::size_t terms_;
    std::size_t width_;
    std::size_t capacity_;
    std::array<std::vector<Complex>, 2> factors_;
    std::vector<Column> inputs_;
    std::size_t slots_ = 1;        ///< the radial nodes per batch
    std::vector<Complex> applied_; ///< the factor that each input now has, by slot
    std::size_t stride_ = 0;
    std::vector<double> units_;   ///< [variable][direction]
    std::vector<double> weights_; ///< [term][direction]
};

} // namespace

Sums zero_sums(std::size_t size) { return {std::vector<Complex>(size), std::vector<double>(size)}; }

void add_sums(Sums& total, const Sums& part) {
    for (std::size_t i = 0; i < total.values.size(); ++i) {
        total.values[i] += part.values[i];
        total.magnitudes[i] += part.magnitudes[i];
    }
}

Shape shape_at(double rest) {
    const double c = 1 - rest;
    return {c, std::sqrt(rest * (1 + c)), (c + std::sqrt(c * c + 3)) / 2, {}};
}

void unit_variables(const Shape& shape, const Plane& plane, double sign, std::size_t components,
                    double* first, std::size_t stride) {
    first[0] = 1;
    first[stride] = shape.stretch * shape.stretch;
    first[2 * stride] = sign * shape.cosine * shape.stretch;
    for (std::size_t c = 0; c < components; ++c) {
        first[(products + c) * stride] =
            sign * (shape.cosine * plane.first.at(c) + shape.sine * plane.second.at(c));
        first[(products + components + c) * stride] = shape.stretch * plane.first.at(c);
    }
}

Sums sweep(const Sampler& sampler, std::size_t components, const Grid& grid, Runner& runner) {
    const std::size_t directions = 2 * grid.shapes.size() * grid.planes->planes.size();
    const auto points =
        static_cast<double>(directions * grid.radial[0].size() * grid.radial[1].size());
    const bool parallel = points * sampler.parallel_cost() > parallel_nanoseconds;
    std::vector<std::unique_ptr<Worker>> workers(parallel ? runner.threads() : 1);
    workers[0] = std::make_unique<Worker>(sampler, components, grid);

    // The split into tasks, and so the order of the additions, does not depend on the threads.
    const std::size_t capacity = workers[0]->capacity();
    const std::size_t batches = (directions + capacity - 1) / capacity;
    const std::size_t width = sampler.outputs() * grid.radial[0].terms;
    std::vector<Sums> parts(std::min(batches, most_tasks), zero_sums(width));
    runner.for_each(parts.size(), parallel, [&](std::size_t task, std::size_t thread) {
        if (!workers[thread]) {
            workers[thread] = std::make_unique<Worker>(sampler, components, grid);
        }
        for (std::size_t batch = task; batch < batches; batch += parts.size()) {
            const std::size_t first = batch * capacity;
            add_sums(parts[task],
                     workers[thread]->run(first, std::min(capacity, directions - first), runner));
        }
    });
    Sums total = zero_sums(width);
    for (const Sums& part : parts) {
        add_sums(total, part);
    }
    if (!std::ranges::all_of(total.magnitudes, [](double size) { return std::isfinite(size); })) {
        decline("the integrand is NaN, or overflows a double, at some loop momenta: check it and ",
                "its lines, or rescale the kinematics");
    }
    return total;
}

} // namespace dimreg::two_loops
