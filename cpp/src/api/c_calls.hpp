// What the functions of dimreg.h share: options in, series out, and exceptions as statuses.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dimreg/dimreg.h"
#include "dimreg/options.hpp"
#include "dimreg/result.hpp"

namespace dimreg::c_calls {

inline constexpr int default_lowest = -2;

struct Settings {
    Options options;
    int lowest = default_lowest;
};

/// A null pointer, to the options or to a name, leaves what `settings` has.
Settings read_options(const dimreg_options* given, Settings settings = {});
/// Its inverse, with null names.
dimreg_options written_options(const Options& options, int lowest) noexcept;

/// These two refuse a null pointer, and `what` names it.
std::string_view read_text(const char* given, const char* what);
std::span<const Complex> read_numbers(const Complex* given, std::size_t count, const char* what);

/// The words of a list with commas or blanks between them.
std::vector<std::string> words(std::string_view list);

/// Copies as much as fits into `size` bytes, in whole UTF-8 characters, unless `to` is null.
void write_text(std::string_view from, char* to, std::size_t size) noexcept;

/// Refers to a lambda that returns a status. Unlike std::function it never allocates, which could
/// throw before the guard is up.
class Action {
  public:
    template <class Lambda>
    Action(const Lambda& lambda)
        : lambda_(&lambda),
          call_([](const void* stored) -> int { return (*static_cast<const Lambda*>(stored))(); }) {
    }

    int operator()() const { return call_(lambda_); }

  private:
    const void* lambda_;
    int (*call_)(const void*);
};

/// Runs `action` in the default floating-point environment. Returns its status, or that of what it
/// throws. `message` may be null.
int guarded(char* message, Action action) noexcept;

/// The same for an action that fills `output`, which holds NaN after a failure.
int filling(dimreg_output* output, Action action) noexcept;

/// Refuses an output without room for `count` series.
void check_room(const dimreg_output& output, const Settings& settings, std::size_t count);

/// Fills `output` and returns the status. `ids` name the results if there are several.
int store(std::span<const Result> results, std::span<const std::string> ids,
          const Settings& settings, dimreg_output& output);

} // namespace dimreg::c_calls
