#include "methods/contour/one_loop/rings.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/objection.hpp"
#include "tape/kernels.hpp"

namespace dimreg {
namespace {

/// That wait for evaluation. It bounds the memory; fewer would leave threads short of tasks.
constexpr std::size_t most_averages = 8192;
/// Shorter tasks pay more for being handed out, and longer ones balance worse.
constexpr double task_nanoseconds = 3e4;
/// Ten tasks. Less work would hardly repay waking the threads.
constexpr double parallel_nanoseconds = 3e5;
/// Less than one widest vector: a kernel would add a call, and save nothing.
constexpr std::size_t short_run = 6;

/// A stretch of one ring's points within a batch.
struct Run {
    std::size_t ring;
    std::size_t point;
    std::size_t offset;
    std::size_t count;
};

/// Writes factor * source, or else the factor itself, to a stretch of a column.
class Writer {
  public:
    void operator()(Column column, const Run& run, Complex factor, const double* source) const {
        write(column.re + run.offset, run.count, factor.real(), source);
        if (column.im != nullptr) {
            write(column.im + run.offset, run.count, factor.imag(), source);
        }
    }

  private:
    void write(double* out, std::size_t count, double factor, const double* source) const {
        if (count >= short_run) {
            (source == nullptr ? fill_ : scale_)(count, out, &source, &factor);
            return;
        }
        for (std::size_t i = 0; i < count; ++i) {
            out[i] = source == nullptr ? factor : factor * source[i];
        }
    }

    kernels::Kernel fill_ = kernels::linear(0);
    kernels::Kernel scale_ = kernels::product(1, false);
};

kernels::WeightedSum weighted(const Run& run, const double* weights, const double* values) {
    if (run.count >= short_run) {
        return kernels::weighted_sum(run.count, weights + run.point, values + run.offset);
    }
    kernels::WeightedSum total;
    for (std::size_t i = 0; i < run.count; ++i) {
        const double term = weights[run.point + i] * values[run.offset + i];
        total = {total.sum + term, total.magnitude + std::abs(term)};
    }
    return total;
}

} // namespace

std::vector<Complex> variables_at(const Ring& ring, const Sphere& sphere, std::size_t point,
                                  std::size_t span_dim) {
    std::vector<Complex> variables = {ring.square};
    variables.insert(variables.end(), ring.head.begin(),
                     ring.head.begin() +
                         static_cast<std::ptrdiff_t>(span_dim - sphere.coordinates.size()));
    for (const std::vector<double>& coordinate : sphere.coordinates) {
        variables.push_back(ring.radius * coordinate[point]);
    }
    return variables;
}

RingSums::RingSums(const Piece& piece, Evaluator& evaluator, const Sphere& sphere,
                   std::size_t targets, Runner& runner)
    : piece_(&piece), evaluator_(&evaluator), sphere_(&sphere), runner_(&runner),
      outputs_(evaluator.sampler().outputs()), sums_(targets * outputs_) {
    rings_.reserve(std::min(targets, most_averages));
}

void RingSums::add(const Ring& ring) {
    rings_.push_back(ring);
    if (rings_.size() >= std::max<std::size_t>(most_averages / outputs_, 256)) {
        flush();
    }
}

const std::vector<Average>& RingSums::finish() {
    flush();
    return sums_;
}

void RingSums::flush() {
    averages_.assign(rings_.size() * outputs_, {});
    // The split into tasks depends on the integrand alone, and so does the order of every sum.
    const double cost = evaluator_->sampler().parallel_cost();
    const auto points = static_cast<double>(sphere_->size());
    const double least = std::max(task_nanoseconds / std::max(cost, 1.0),
                                  static_cast<double>(evaluator_->batch().capacity()));
    const auto share = static_cast<std::size_t>(std::ceil(least / points));
    const bool parallel = cost * points * static_cast<double>(rings_.size()) > parallel_nanoseconds;
    if (parallel) {
        evaluator_->reserve(runner_->threads());
    }
    runner_->for_each((rings_.size() + share - 1) / share, parallel,
                      [&](std::size_t task, std::size_t worker) {
                          evaluate(task * share, std::min(rings_.size(), (task + 1) * share),
                                   evaluator_->batch(worker));
                      });
    for (std::size_t r = 0; r < rings_.size(); ++r) {
        for (std::size_t output = 0; output < outputs_; ++output) {
            const Average& part = averages_[r * outputs_ + output];
            Average& sum = sums_[rings_[r].target * outputs_ + output];
            sum.value += rings_[r].weight * part.value;
            sum.magnitude += rings_[r].weight * part.magnitude;
        }
    }
    rings_.clear();
}

void RingSums::evaluate(std::size_t first, std::size_t last, Batch& batch) {
    const Writer write;
    const std::size_t span_dim = piece_->span_dim;
    const std::size_t head = span_dim - sphere_->coordinates.size();
    const std::size_t capacity = batch.capacity();
    std::array<Column, most_span_dim + 1> in;
    for (std::size_t v = 0; v <= span_dim; ++v) {
        in.at(v) = batch.input(v);
    }
    const Column angles = {batch.angle()};
    const std::size_t tick_size = evaluator_->sampler().parallel_cost() > 0 ? 4096 : 0;
    std::vector<Run> runs;
    std::size_t unreported = 0;
    for (std::size_t ring = first, point = 0; ring < last;) {
        std::size_t count = 0;
        for (runs.clear(); ring < last && count < capacity;) {
            const Run& run = runs.emplace_back(
                Run{ring, point, count, std::min(sphere_->size() - point, capacity - count)});
            const Ring& own = rings_[ring];
            write(in[0], run, own.square, nullptr);
            for (std::size_t c = 0; c < span_dim; ++c) {
                write(in[c + 1], run, c < head ? own.head[c] : own.radius,
                      c < head ? nullptr : sphere_->coordinates[c - head].data() + point);
            }
            if (angles.re != nullptr) {
                write(angles, run, own.angle, nullptr);
            }
            count += run.count;
            point = point + run.count == sphere_->size() ? 0 : point + run.count;
            ring += point == 0 ? 1 : 0;
        }
        batch.run(count);
        for (std::size_t output = 0; output < outputs_; ++output) {
            const Column values = batch.output(output);
            for (const Run& run : runs) {
                const auto re = weighted(run, sphere_->weights.data(), values.re);
                const auto im = values.im == nullptr
                                    ? kernels::WeightedSum{}
                                    : weighted(run, sphere_->weights.data(), values.im);
                Average& average = averages_[run.ring * outputs_ + output];
                average.value += Complex(re.sum, im.sum);
                average.magnitude += re.magnitude + im.magnitude;
                for (std::size_t i = 0; !std::isfinite(average.magnitude) && i < run.count; ++i) {
                    check(run.ring, run.point + i, values[run.offset + i]);
                }
            }
        }
        unreported += count;
        if (unreported >= tick_size || ring == last) {
            runner_->tick(std::exchange(unreported, 0) * static_cast<std::size_t>(piece_->calls));
        }
    }
}

void RingSums::check(std::size_t ring, std::size_t point, Complex value) const {
    if (std::isfinite(value.real()) && std::isfinite(value.imag())) {
        return;
    }
    std::string place =
        text("a distance of ", piece_->unit * std::sqrt(std::abs(rings_[ring].square)),
             " from a centre of the integration");
    if (piece_->momentum) {
        place.clear();
        for (const Complex component :
             piece_->momentum(variables_at(rings_[ring], *sphere_, point, piece_->span_dim))) {
            place += (place.empty() ? "k = (" : ", ") + number_text(component);
        }
        place += ')';
    }
    decline("the integrand is ", std::isnan(std::abs(value)) ? "NaN" : "infinite", " at ", place,
            ": it has a pole there, is not defined there, or overflows");
}

} // namespace dimreg
