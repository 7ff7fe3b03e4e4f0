#include "methods/contour/black_box/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "support/text.hpp"

namespace dimreg {
namespace {

/// Each costs a call. Aliasing is about cauchy_radius^cauchy_nodes = 3e-19.
constexpr int cauchy_nodes = 16;
/// Against the nearest singularity. The n-th derivative amplifies rounding by its -n-th power.
constexpr double cauchy_radius = 0.07;
/// Far above what an analytic function leaves, rounding included, and below the usual rtol.
constexpr double worst_aliasing = 1e-10;
/// Half a megabyte: longer batches leave the cache, shorter ones pay more for an interpreter.
constexpr std::size_t numbers_per_call = 1 << 15;
/// A guess, per loop, for compiled code. It only decides how threads share the work.
constexpr double call_nanoseconds = 30;

class BlackBoxBatch final : public Batch {
  public:
    BlackBoxBatch(const BlackBoxSampling& sampling, bool complex_input)
        : sampling_(&sampling), complex_(complex_input), variables_(sampling.variables),
          width_(sampling.width()), outputs_(sampling.black_box->outputs),
          calls_(static_cast<std::size_t>(sampling.calls())),
          capacity_(std::max<std::size_t>(numbers_per_call / ((width_ + outputs_) * calls_), 16)),
          columns_(2 * (variables_ + outputs_) * capacity_), points_(capacity_ * calls_ * width_),
          values_(capacity_ * calls_ * outputs_), shares_(capacity_, 1), steps_(capacity_),
          geometry_(sampling.geometry ? sampling.geometry->batch() : nullptr) {
        const int nodes = sampling.derivative > 0 ? cauchy_nodes : 1;
        for (int j = 0; j < nodes; ++j) {
            roots_.push_back(std::polar(1.0, 2 * std::numbers::pi * j / nodes));
        }
    }

    [[nodiscard]] std::size_t capacity() const override { return capacity_; }
    Column input(std::size_t variable) override { return column(variable, complex_); }
    double* angle() override { return nullptr; }
    Column output(std::size_t index) override { return column(variables_ + index, true); }

    void run(std::size_t count) override {
        measure(count);
        if (sampling_->black_box->loops == 1) {
            embed(count);
        }
        sampling_->black_box->function(count * calls_, points_.data(), values_.data());
        for (std::size_t i = 0; i < count && calls_ > 1; ++i) {
            combine(i);
        }
        for (std::size_t index = 0; index < outputs_ && calls_ == 1; ++index) {
            const Column to = output(index);
            for (std::size_t i = 0; i < count; ++i) {
                const Complex value = values_[i * outputs_ + index] * shares_[i];
                to.re[i] = value.real();
                to.im[i] = value.imag();
            }
        }
    }

  private:
    /// Fills the points at one loop: each with its Cauchy circle and its mirror image.
    void embed(std::size_t count) {
        auto point = points_.begin();
        std::array<Complex, most_span_dim + 1> variables;
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t v = 0; v < variables_; ++v) {
                variables.at(v) = input(v)[i];
            }
            const Complex square = variables[0];
            for (const Complex root : roots_) {
                variables[0] = square + steps_[i] * root;
                FiveVector k = sampling_->embedding(variables);
                point = std::ranges::copy(k, point).out;
                if (sampling_->mirrored) {
                    k[4] = -k[4];
                    point = std::ranges::copy(k, point).out;
                }
            }
        }
    }

    Column column(std::size_t index, bool complex) {
        double* first = columns_.data() + 2 * index * capacity_;
        return {first, complex ? first + capacity_ : nullptr};
    }

    /// The share of each point, with the radius of its Cauchy circle or its two loop momenta.
    void measure(std::size_t count) {
        const double reach = sampling_->derivative > 0 ? cauchy_radius : 0;
        for (std::size_t i = 0; i < count && reach > 0; ++i) {
            steps_[i] = reach * std::abs(input(0)[i]);
        }
        for (std::size_t first = 0; geometry_ && first < count; first += geometry_->capacity()) {
            const std::size_t size = std::min(geometry_->capacity(), count - first);
            for (std::size_t v = 0; v < variables_; ++v) {
                const Column to = geometry_->input(v);
                std::copy_n(input(v).re + first, size, to.re);
                std::copy_n(column(v, true).im + first, to.im != nullptr ? size : 0, to.im);
            }
            geometry_->run(size);
            for (std::size_t c = 0; c < width_ && sampling_->black_box->loops == 2; ++c) {
                const Column from = geometry_->output(1 + c);
                for (std::size_t i = 0; i < size; ++i) {
                    points_[(first + i) * width_ + c] = from[i];
                }
            }
            const Column shares = geometry_->output(0);
            for (std::size_t i = 0; i < size; ++i) {
                shares_[first + i] = shares[i];
                for (std::size_t line = 1; line < sampling_->geometry->outputs() && reach > 0;
                     ++line) {
                    const double away = std::abs(geometry_->output(line)[i]);
                    steps_[first + i] = std::min(steps_[first + i], reach * away);
                }
            }
        }
    }

    /// The outputs at one point, from the values on its Cauchy circle.
    void combine(std::size_t i) {
        const auto order = static_cast<std::size_t>(sampling_->derivative);
        const std::size_t mirrors = calls_ / roots_.size();
        double scale = 1 / static_cast<double>(calls_);
        for (std::size_t n = 1; n <= order; ++n) {
            scale *= static_cast<double>(n) / steps_[i];
        }
        for (std::size_t index = 0; index < outputs_; ++index) {
            const Complex* values = values_.data() + i * calls_ * outputs_ + index;
            Complex total = order == 0 ? values[0] + (mirrors == 2 ? values[outputs_] : 0) : 0;
            Complex last = 0; // the highest Taylor coefficient, which must be negligible
            double size = 0;
            for (std::size_t call = 0; call < calls_ && order > 0; ++call) {
                const Complex value = values[call * outputs_];
                total += value * std::conj(roots_[call / mirrors * order % roots_.size()]);
                last += value * roots_[call / mirrors];
                size += std::abs(value.real()) + std::abs(value.imag());
            }
            if (std::norm(last) > std::pow(worst_aliasing * size, 2)) {
                check_matters(i, std::abs(last * shares_[i]) / static_cast<double>(calls_));
            }
            total *= scale * shares_[i];
            output(index).re[i] = total.real();
            output(index).im[i] = total.imag();
        }
    }

    void check_matters(std::size_t i, double miss) {
        const double volume = std::pow(std::abs(input(0)[i]), sampling_->dim / 2.0);
        if (miss * volume > worst_aliasing * sampling_->peak) {
            refuse("method A differentiates the black box, but that is not analytic: it has a ",
                   "kink, a step, noise or a singularity that its lines do not name. Use method B");
        }
    }

    const BlackBoxSampling* sampling_;
    bool complex_;
    std::size_t variables_;
    std::size_t width_;
    std::size_t outputs_;
    std::size_t calls_;
    std::size_t capacity_;
    std::vector<double> columns_;
    std::vector<Complex> points_;
    std::vector<Complex> values_;
    std::vector<Complex> shares_;
    std::vector<double> steps_;
    std::vector<Complex> roots_;
    std::unique_ptr<Batch> geometry_;
};

class BlackBoxSampler final : public Sampler {
  public:
    BlackBoxSampler(BlackBoxSampling sampling, bool complex_input)
        : sampling_(std::move(sampling)), complex_(complex_input) {}

    [[nodiscard]] std::size_t outputs() const override { return sampling_.black_box->outputs; }
    [[nodiscard]] double parallel_cost() const override {
        return sampling_.black_box->thread_safe
                   ? call_nanoseconds * sampling_.calls() * sampling_.black_box->loops
                   : 0;
    }
    [[nodiscard]] std::unique_ptr<Batch> batch() const override {
        return std::make_unique<BlackBoxBatch>(sampling_, complex_);
    }

  private:
    BlackBoxSampling sampling_;
    bool complex_;
};

} // namespace

Embedding::Embedding(const Placement& placement, const Chart& chart)
    : axes_(chart.span_dim()), unit_(chart.unit()), padded_(placement.frame().rank() == 0) {
    const Momentum origin = placement.origin();
    for (std::size_t mu = 0; mu < origin_.size(); ++mu) {
        Wide centre = origin[mu];
        for (std::size_t c = 0; c < placement.frame().rank(); ++c) {
            const Wide& component = placement.frame().axis(c)[mu];
            centre += chart.centre()[c] * component;
            for (std::size_t a = 0; a < axes_.size(); ++a) {
                axes_[a].at(mu) += unit_ * chart.axis(a)[c] * component.value();
            }
        }
        origin_.at(mu) = -centre.value();
    }
}

FiveVector Embedding::operator()(std::span<const Complex> variables) const {
    FiveVector k = {origin_[0], origin_[1], origin_[2], origin_[3], 0};
    Complex rest = variables[0];
    for (std::size_t a = 0; a < axes_.size() && !padded_; ++a) {
        const Complex x = variables[a + 1];
        rest -= x * x;
        for (std::size_t mu = 0; mu < origin_.size(); ++mu) {
            k[mu] += x * axes_[a][mu];
        }
    }
    const bool rounding = std::norm(rest) <= 0x1p-100 * std::norm(variables[0]);
    const bool positive = rest.imag() == 0 && rest.real() > 0;
    k[4] = rounding ? 0 : unit_ * (positive ? std::sqrt(rest.real()) : std::sqrt(rest));
    return k;
}

int BlackBoxSampling::calls() const {
    return (mirrored ? 2 : 1) * (derivative > 0 ? cauchy_nodes : 1);
}

std::shared_ptr<const Sampler> black_box_sampler(BlackBoxSampling sampling, bool complex_input) {
    return std::make_shared<BlackBoxSampler>(std::move(sampling), complex_input);
}

} // namespace dimreg
