#include "dimreg/many.hpp"

#include <algorithm>
#include <atomic>
#include <functional>
#include <stdexcept>
#include <utility>

#include "api/validate.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

/// Evaluates points one after another, and keeps the runner of the whole batch informed.
class Worker {
  public:
    Worker(const Prepared& prepared, Options options, Runner& runner)
        : prepared_(&prepared), options_(std::move(options)), runner_(&runner) {}

    Outcome operator()(std::span<const Complex> point) {
        // A long point must still hear that the run is to stop.
        options_.monitor = [this](const Progress&) {
            stopped_ = true;
            runner_->tick();
            stopped_ = false;
        };
        try {
            return {(*prepared_)(point, options_), {}};
        } catch (const std::logic_error& error) {
            return failed(error);
        } catch (const std::runtime_error& error) {
            return failed(error);
        }
    }

  private:
    /// Called while `error` is being handled. What the monitor threw is not the point's fault.
    [[nodiscard]] Outcome failed(const std::exception& error) const {
        if (stopped_) {
            throw;
        }
        return {std::nullopt, error.what()};
    }

    const Prepared* prepared_;
    Options options_;
    Runner* runner_;
    bool stopped_ = false;
};

} // namespace

std::vector<Outcome> evaluate_many(const Prepared& prepared, std::size_t count,
                                   std::span<const Complex> points) {
    return evaluate_many(prepared, count, points, prepared.options());
}

std::vector<Outcome> evaluate_many(const Prepared& prepared, std::size_t count,
                                   std::span<const Complex> points, const Options& options) {
    const std::size_t width = prepared.width();
    if (points.size() != count * width) {
        refuse(count, " points need ", count * width, " numbers, not ", points.size());
    }
    validate(options, static_cast<int>(options.loops.size()));

    std::atomic<std::size_t> done = 0;
    std::function<void(const Progress&)> monitor;
    if (options.monitor) {
        monitor = [&](const Progress& progress) {
            options.monitor(
                {progress.evaluations, static_cast<double>(done) / static_cast<double>(count)});
        };
    }
    Runner runner(options.threads, monitor);

    // Threads go to points first. Those that are left over work within a point.
    const std::size_t busy = std::clamp<std::size_t>(count, 1, runner.threads());
    Options each = options;
    each.threads = static_cast<int>(runner.threads() / busy);
    std::vector<Worker> workers(busy, Worker(prepared, each, runner));

    std::vector<Outcome> outcomes(count);
    runner.for_each(count, true, [&](std::size_t index, std::size_t worker) {
        Outcome& outcome = outcomes[index];
        outcome = workers[worker](points.subspan(index * width, width));
        ++done;
        runner.tick(outcome.result ? outcome.result->evaluations : 0);
    });
    return outcomes;
}

} // namespace dimreg
