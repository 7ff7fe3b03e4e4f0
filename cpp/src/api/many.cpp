#include "dimreg/many.hpp"

#include <algorithm>
#include <atomic>
#include <functional>
#include <stdexcept>
#include <utility>

#include "api/validate.hpp"
#include "dimreg/functions.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

using Evaluate = std::function<std::vector<Result>(std::span<const Complex>, const Options&)>;

/// Evaluates points one after another, and keeps the runner of the whole batch informed.
class Worker {
  public:
    Worker(Options options, Runner& runner) : options_(std::move(options)), runner_(&runner) {}

    /// Fills one outcome per result of `evaluate`.
    void operator()(const Evaluate& evaluate, std::span<const Complex> point,
                    std::span<Outcome> outcomes) {
        // A long point must still hear that the run is to stop.
        options_.monitor = [this](const Progress&) {
            stopped_ = true;
            runner_->tick();
            stopped_ = false;
        };
        try {
            std::vector<Result> results = evaluate(point, options_);
            for (std::size_t i = 0; i < outcomes.size(); ++i) {
                outcomes[i] = {std::move(results[i]), {}};
            }
        } catch (const std::logic_error& error) {
            std::ranges::fill(outcomes, failed(error));
        } catch (const std::runtime_error& error) {
            std::ranges::fill(outcomes, failed(error));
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

    Options options_;
    Runner* runner_;
    bool stopped_ = false;
};

/// The points of one run, and the number of results that each gives.
struct Table {
    std::size_t count;
    std::size_t width;
    std::span<const Complex> points;
    std::size_t outputs;

    void check() const {
        if (points.size() != count * width) {
            refuse(count, " points need ", count * width, " numbers, not ", points.size());
        }
    }
};

void spread(const Table& table, const Options& options, const Evaluate& evaluate,
            const Receiver& receive) {
    const std::size_t count = table.count;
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
    std::vector<Worker> workers(busy, Worker(each, runner));

    runner.for_each(count, true, [&](std::size_t index, std::size_t worker) {
        std::vector<Outcome> outcomes(table.outputs);
        workers[worker](evaluate, table.points.subspan(index * table.width, table.width), outcomes);
        const std::uint64_t evaluations = outcomes[0].result ? outcomes[0].result->evaluations : 0;
        receive(index, outcomes);
        ++done;
        runner.tick(evaluations);
    });
}

/// Makes room in `all` for the outcomes of a table, and moves them there.
Receiver keeping(const Table& table, std::vector<Outcome>& all) {
    table.check();
    all.resize(table.count * table.outputs);
    return [&all](std::size_t point, std::span<Outcome> outcomes) {
        std::ranges::move(outcomes, &all[point * outcomes.size()]);
    };
}

} // namespace

std::vector<Outcome> evaluate_many(const Prepared& prepared, std::size_t count,
                                   std::span<const Complex> points) {
    return evaluate_many(prepared, count, points, prepared.options());
}

std::vector<Outcome> evaluate_many(const Prepared& prepared, std::size_t count,
                                   std::span<const Complex> points, const Options& options) {
    const Table table{count, prepared.width(), points, 1};
    std::vector<Outcome> all;
    const Receiver receive = keeping(table, all);
    validate(options, static_cast<int>(options.loops.size()));
    const auto evaluate = [&](std::span<const Complex> point, const Options& own) {
        std::vector<Result> results;
        results.push_back(prepared(point, own));
        return results;
    };
    spread(table, options, evaluate, receive);
    return all;
}

std::vector<Outcome> evaluate_many(const PreparedFunction& function, std::size_t count,
                                   std::span<const Complex> points) {
    std::vector<Outcome> all;
    evaluate_many(function, count, points, function.options(),
                  keeping({count, function.width(), points, function.ids().size()}, all));
    return all;
}

void evaluate_many(const PreparedFunction& function, std::size_t count,
                   std::span<const Complex> points, const Options& options,
                   const Receiver& receive) {
    const Table table{count, function.width(), points, function.ids().size()};
    table.check();
    validate(options, 1);
    spread(table, options, std::cref(function), receive);
}

} // namespace dimreg
