#include "support/parallel.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

namespace dimreg {
namespace {

constexpr auto report_interval = std::chrono::milliseconds(50);

/// Unwinds a task after another one has failed.
struct Stopped : std::exception {};

} // namespace

int available_cores() {
#ifdef __linux__
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof(cores), &cores) == 0) {
        return CPU_COUNT(&cores);
    }
#endif
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

Runner::Runner(int threads, std::function<void(const Progress&)> monitor, double seconds,
               Clock::time_point start)
    : threads_(threads), seconds_(seconds), start_(start), monitor_(std::move(monitor)) {}

std::size_t Runner::threads() {
    if (threads_ <= 0) {
        threads_ = available_cores();
    }
    return static_cast<std::size_t>(threads_);
}

void Runner::tick(std::uint64_t evaluations) {
    const std::uint64_t done = evaluations_ += evaluations;
    if (stopping_) {
        throw Stopped();
    }
    if (!has_grace()) {
        throw Overdue();
    }
    if (monitor_ && std::this_thread::get_id() == caller_ &&
        Clock::now() - reported_ >= report_interval) {
        // Past what was announced, as much again is assumed.
        const auto total = static_cast<double>(expected_ > done ? expected_ : 2 * done + 1);
        fraction_ = std::max(fraction_, static_cast<double>(done) / total);
        monitor_({done, fraction_, value_, error_});
        reported_ = Clock::now();
    }
}

void Runner::for_each(std::size_t count, bool parallel,
                      const std::function<void(std::size_t, std::size_t)>& task) {
    const std::size_t workers = parallel ? std::min(threads(), count) : 1;
    if (workers <= 1) {
        for (std::size_t index = 0; index < count; ++index) {
            task(index, 0);
        }
        return;
    }

    std::atomic<std::size_t> next = 0;
    std::mutex mutex;
    std::condition_variable changed;
    std::size_t finished = 0;
    std::exception_ptr failure;
    const auto guarded = [&](const auto& action) {
        try {
            action();
        } catch (...) {
            if (!stopping_.exchange(true)) {
                failure = std::current_exception();
            }
        }
    };
    const auto work = [&](std::size_t worker) {
        guarded([&] {
            for (std::size_t index = next++; index < count && !stopping_; index = next++) {
                task(index, worker);
            }
        });
    };

    std::vector<std::thread> pool;
    pool.reserve(workers);
    for (std::size_t worker = 1; worker < workers; ++worker) {
        try {
            pool.emplace_back([&, worker] {
                work(worker);
                const std::scoped_lock lock(mutex);
                ++finished;
                changed.notify_one();
            });
        } catch (const std::system_error&) {
            break; // the threads that did start share the work
        }
    }
    work(0);
    const auto all_finished = [&] {
        std::unique_lock lock(mutex);
        return changed.wait_for(lock, report_interval, [&] { return finished == pool.size(); });
    };
    while (!all_finished()) {
        guarded([&] { tick(); });
    }
    for (std::thread& thread : pool) {
        thread.join();
    }
    stopping_ = false;
    if (failure) {
        std::rethrow_exception(failure);
    }
}

} // namespace dimreg
