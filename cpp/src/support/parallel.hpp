#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <thread>

#include "dimreg/options.hpp"

namespace dimreg {

/// The cores that this process may run on.
int available_cores();

/// Unwinds a step of work that has run well past the time limit of its call.
struct Overdue : std::exception {};

/// Spreads the work of one call over threads, counts its evaluations, keeps its time and reports
/// its progress.
/// Threads live only inside `for_each`, so nothing outlasts a call and `fork` is safe.
class Runner {
  public:
    using Clock = std::chrono::steady_clock;

    /// `threads` = 0 means every available core. `monitor` may be empty.
    Runner(int threads, std::function<void(const Progress&)> monitor, double seconds = HUGE_VAL,
           Clock::time_point start = Clock::now());

    /// Calls task(index, worker) once per index, with worker < threads(). An exception from a
    /// task or from the monitor stops the others and is rethrown here. Without `parallel` all
    /// runs on the calling thread: starting a thread pays from some 100 microseconds of work.
    void for_each(std::size_t count, bool parallel,
                  const std::function<void(std::size_t index, std::size_t worker)>& task);

    /// Adds to the evaluations. Long loops call this at least every few milliseconds, from any
    /// worker: it runs the monitor when that is due, and throws if the run is to stop or its
    /// grace is over.
    void tick(std::uint64_t evaluations = 0);

    /// Announces how many more evaluations are expected, for the progress report.
    void expect(std::uint64_t evaluations) { expected_ = evaluations_ + evaluations; }

    /// Gives the progress report the best value so far. Only the calling thread may do that.
    void show(Complex value, double error) {
        value_ = value;
        error_ = error;
    }

    /// For a black box: a call of the user's function may take any time.
    void lift_limit() { seconds_ = HUGE_VAL; }

    [[nodiscard]] double elapsed() const {
        return std::chrono::duration<double>(Clock::now() - start_).count();
    }
    [[nodiscard]] double seconds_left() const { return seconds_ - elapsed(); }
    /// A step that is under way, or the way to a first answer, may go a little past the limit.
    [[nodiscard]] bool has_grace() const { return elapsed() < 1.1 * seconds_ + 0.5; }
    [[nodiscard]] std::uint64_t evaluations() const { return evaluations_; }
    [[nodiscard]] std::size_t threads();

  private:
    int threads_;
    double seconds_;
    Clock::time_point start_;
    std::function<void(const Progress&)> monitor_;
    std::thread::id caller_ = std::this_thread::get_id();
    Clock::time_point reported_ = start_;
    std::atomic<std::uint64_t> evaluations_ = 0;
    std::uint64_t expected_ = 0;
    double fraction_ = 0; ///< the last that was reported; it never falls
    Complex value_;
    double error_ = Progress().error;
    std::atomic<bool> stopping_ = false;
};

} // namespace dimreg
