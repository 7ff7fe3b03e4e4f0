// The compiled half of the cubature adapter; python/dimreg/_cubature.py makes the call.
#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <utility>

#include "bindings.hpp"

namespace dimreg::bindings {
namespace {

/// Feeds one integral to cubature, whose callbacks get no data pointer and must not throw.
class Feed {
  public:
    explicit Feed(const CubeIntegral& task)
        : task_(&task), outer_(std::exchange(current, this)), sizes_(task.outputs) {}
    Feed(const Feed&) = delete;
    Feed& operator=(const Feed&) = delete;
    ~Feed() { current = outer_; }

    static int callback(unsigned /*dimension*/, std::size_t count, const double* points,
                        void* /*data*/, unsigned /*outputs*/, double* out) noexcept {
        Feed& feed = *current;
        try {
            if (!feed.stopped()) {
                const py::gil_scoped_release release;
                feed.fill(count, points, out);
            }
        } catch (...) {
            feed.failure_ = std::current_exception();
        }
        return feed.stopped() ? 1 : 0;
    }

    void rethrow() const {
        if (failure_) {
            std::rethrow_exception(failure_);
        }
    }

    /// Cubature's own error can be zero by accident; the sum cannot be better than its terms.
    [[nodiscard]] double rounding(std::size_t output) const {
        return 8 * std::numeric_limits<double>::epsilon() * sizes_[output] /
               static_cast<double>(points_);
    }

  private:
    [[nodiscard]] bool stopped() const {
        return failure_ || !std::ranges::all_of(sizes_, [](double x) { return std::isfinite(x); });
    }

    /// An extra output that a few points cannot integrate. It keeps cubature from stopping at
    /// its first rule, which can miss a peak or see only the zeros of a periodic integrand.
    /// The numbers are as large as stays cheap: they cost 9 points an axis, or some hundreds in
    /// all.
    [[nodiscard]] double decoy(std::span<const double> point, double frequency) const {
        double sum = 0;
        for (const double x : point) {
            sum += std::sin(frequency * x + 1);
        }
        return 300 * task_->tolerance * sum;
    }

    void fill(std::size_t count, const double* points, double* out) {
        const std::size_t dimension = task_->dimension;
        const std::size_t outputs = task_->outputs;
        const double frequency = std::max(4.0, 200 / std::pow(dimension, 3.3));
        std::vector<double> inside(points, points + count * dimension);
        for (double& x : inside) {
            x = std::clamp(x, 0.0, 1.0);
        }
        std::vector<double> values(count * outputs);
        task_->evaluate(count, inside.data(), values.data());
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t j = 0; j < outputs; ++j) {
                sizes_[j] += std::abs(values[i * outputs + j]);
                *out++ = values[i * outputs + j];
            }
            *out++ = decoy({&inside[i * dimension], dimension}, frequency);
        }
        points_ += count;
    }

    static inline thread_local Feed* current = nullptr;
    const CubeIntegral* task_;
    Feed* outer_; ///< a black box may itself integrate
    std::vector<double> sizes_;
    std::uint64_t points_ = 0;
    std::exception_ptr failure_;
};

using Columns = std::pair<std::vector<double>, std::vector<double>>;

/// The adapter on its own, for a Python function from the bytes of points to a buffer of values.
Columns integrate_cube(py::handle function, std::string_view integrator, std::size_t dimension,
                       std::size_t outputs, double tolerance, std::uint64_t max_points) {
    const auto evaluate = [=](std::size_t count, const double* points, double* values) {
        call_with_bytes(function, std::as_bytes(std::span(points, count * dimension)),
                        std::as_writable_bytes(std::span(values, count * outputs)));
    };
    Columns answer(outputs, outputs);
    const py::gil_scoped_release release;
    run_cubature(
        {integrator_named(integrator), dimension, outputs, tolerance, max_points, evaluate},
        answer.first, answer.second);
    return answer;
}

} // namespace

void run_cubature(const CubeIntegral& task, std::span<double> values, std::span<double> errors) {
    const py::gil_scoped_acquire gil;
    Feed feed(task); // NOLINT(misc-const-correctness): the callback changes it
    const py::object answer =
        py::module_::import("dimreg._cubature")
            .attr("run")(reinterpret_cast<std::uintptr_t>(&Feed::callback),
                         task.integrator == Integrator::cubature_p ? "p" : "h", task.dimension,
                         task.outputs + 1, task.tolerance, task.max_points);
    feed.rethrow();
    if (answer.is_none()) {
        std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
        std::ranges::fill(errors, std::numeric_limits<double>::infinity());
        return;
    }
    const auto [found, claimed] = answer.cast<Columns>();
    for (std::size_t j = 0; j < task.outputs; ++j) {
        values[j] = found[j];
        errors[j] = claimed[j] + feed.rounding(j);
    }
}

void bind_cubature(py::module_& module) { module.def("integrate_cube", &integrate_cube); }

} // namespace dimreg::bindings
