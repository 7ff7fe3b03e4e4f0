#include "api/c_calls.hpp"

#include <algorithm>
#include <cfenv>
#include <cmath>
#include <limits>
#include <new>

#include "support/compiler.hpp"
#include "support/text.hpp"

#ifdef DIMREG_X86
#include <xmmintrin.h>
#endif

namespace dimreg::c_calls {
namespace {

/// The numerics overflow and underflow on purpose, and need rounding to nearest. Fortran programs
/// often trap on the former, or print the flags when they stop.
class DefaultEnvironment {
  public:
    DefaultEnvironment() {
        if (!is_usual_) {
            std::fegetenv(&callers_);
            std::fesetenv(FE_DFL_ENV);
        }
    }
    DefaultEnvironment(const DefaultEnvironment&) = delete;
    DefaultEnvironment(DefaultEnvironment&&) = delete;
    DefaultEnvironment& operator=(const DefaultEnvironment&) = delete;
    DefaultEnvironment& operator=(DefaultEnvironment&&) = delete;
    ~DefaultEnvironment() {
        if (!is_usual_) {
            std::fesetenv(&callers_);
        } else if (const unsigned raised = raised_flags() & ~flags_; raised != 0) {
            std::feclearexcept(static_cast<int>(raised));
        }
    }

  private:
    /// Whether the modes are known to be the default. Setting them takes as long as a bubble.
    static bool has_default_modes() {
#ifdef DIMREG_X86
        return (_mm_getcsr() & ~unsigned{_MM_EXCEPT_MASK}) == _MM_MASK_MASK;
#else
        return false;
#endif
    }

    static unsigned raised_flags() {
        return static_cast<unsigned>(std::fetestexcept(FE_ALL_EXCEPT));
    }

    bool is_usual_ = has_default_modes();
    unsigned flags_ = raised_flags();
    std::fenv_t callers_{};
};

template <class Choice>
void read_name(const char* given, Choice (*named)(std::string_view), Choice& to) {
    if (given != nullptr) {
        to = named(given);
    }
}

static_assert(static_cast<int>(Cause::met) == DIMREG_CAUSE_MET &&
              static_cast<int>(Cause::disagrees) == DIMREG_CAUSE_DISAGREES);

/// The power of the deepest pole, or 0. One that has converged to zero within its error is none.
int deepest_pole(const Result& result) {
    const int end = std::min(0, result.series.order() + 1);
    for (int power = result.series.valuation(); power < end; ++power) {
        const Complex value = result[power];
        if (!result.converged ||
            std::abs(value.real()) + std::abs(value.imag()) > result.error(power)) {
            return power;
        }
    }
    return 0;
}

} // namespace

Settings read_options(const dimreg_options* given, Settings settings) {
    if (given == nullptr) {
        return settings;
    }
    if (given->lowest > given->order) {
        refuse("lowest is ", given->lowest, ", so it lies above order, which is ", given->order);
    }
    settings.lowest = given->lowest;
    Options& options = settings.options;
    options.order = given->order;
    options.dim = given->dim;
    options.threads = given->threads;
    options.mu = given->mu;
    options.rtol = given->rtol;
    options.atol = given->atol;
    // Fortran has no literal for infinity, and writes huge(1d0).
    const bool unlimited = given->max_seconds == std::numeric_limits<double>::max();
    options.max_seconds = unlimited ? std::numeric_limits<double>::infinity() : given->max_seconds;
    options.check = given->check != 0;
    options.deformation = given->deformation;
    options.max_evaluations =
        static_cast<std::uint64_t>(std::max<std::int64_t>(given->max_evaluations, 0));
    read_name(given->convention, convention_named, options.convention);
    read_name(given->metric, metric_named, options.metric);
    read_name(given->method, method_named, options.method);
    read_name(given->integrator, integrator_named, options.integrator);
    if (given->loops != nullptr) {
        options.loops = words(given->loops);
    }
    return settings;
}

dimreg_options written_options(const Options& options, int lowest) noexcept {
    return {.lowest = lowest,
            .order = options.order,
            .dim = options.dim,
            .threads = options.threads,
            .mu = options.mu,
            .rtol = options.rtol,
            .atol = options.atol,
            .max_seconds = options.max_seconds,
            .deformation = options.deformation,
            .max_evaluations = static_cast<std::int64_t>(options.max_evaluations),
            .convention = nullptr,
            .metric = nullptr,
            .method = nullptr,
            .integrator = nullptr,
            .loops = nullptr,
            .check = options.check ? 1 : 0};
}

std::string_view read_text(const char* given, const char* what) {
    if (given == nullptr) {
        refuse(what, " is a null pointer");
    }
    return given;
}

std::span<const Complex> read_numbers(const Complex* given, std::size_t count, const char* what) {
    if (given == nullptr && count > 0) {
        refuse(what, " is a null pointer");
    }
    return {given, count};
}

std::vector<std::string> words(std::string_view list) {
    constexpr std::string_view gaps = ", \t\r\n";
    std::vector<std::string> found;
    std::size_t start = list.find_first_not_of(gaps);
    while (start != std::string_view::npos) {
        const std::size_t end = list.find_first_of(gaps, start);
        found.emplace_back(list.substr(start, end - start));
        start = list.find_first_not_of(gaps, end);
    }
    return found;
}

void write_text(std::string_view from, char* to, std::size_t size) noexcept {
    if (to == nullptr) {
        return;
    }
    std::size_t length = std::min(from.size(), size - 1);
    while (length > 0 && length < from.size() &&
           (static_cast<unsigned char>(from[length]) & 0xC0U) == 0x80U) {
        --length;
    }
    *std::copy_n(from.begin(), length, to) = '\0';
}

int guarded(char* message, Action action) noexcept {
    const DefaultEnvironment environment;
    const auto report = [&](int status, std::string_view what) {
        write_text(what, message, DIMREG_MESSAGE_SIZE);
        return status;
    };
    write_text("", message, DIMREG_MESSAGE_SIZE);
    try {
        return action();
    } catch (const UnsupportedError& error) {
        return report(DIMREG_UNSUPPORTED, error.what());
    } catch (const InputError& error) {
        return report(DIMREG_BAD_INPUT, error.what());
    } catch (const std::bad_alloc&) {
        return report(DIMREG_NO_MEMORY, "out of memory");
    } catch (const std::exception& error) {
        return report(DIMREG_FAILURE, error.what());
    } catch (...) {
        return report(DIMREG_FAILURE, "an unknown exception was thrown");
    }
}

int filling(dimreg_output* output, Action action) noexcept {
    if (output == nullptr) {
        return DIMREG_BAD_INPUT;
    }
    output->deepest = 0;
    const int status = guarded(output->message, action);
    if (status >= DIMREG_BAD_INPUT && status <= DIMREG_FAILURE) {
        output->cause = DIMREG_CAUSE_NONE;
        constexpr double nan = std::numeric_limits<double>::quiet_NaN();
        std::fill_n(output->values, output->values == nullptr ? 0 : output->size,
                    Complex(nan, nan));
        std::fill_n(output->errors, output->errors == nullptr ? 0 : output->size, nan);
    }
    return status;
}

void check_room(const dimreg_output& output, const Settings& settings, std::size_t count) {
    const auto powers =
        static_cast<std::size_t>(std::int64_t{settings.options.order} - settings.lowest + 1);
    const std::size_t size = output.values == nullptr ? 0 : output.size;
    if (size / powers < count) {
        refuse("the output has room for ", size, " values, but ", count, " series from eps^",
               settings.lowest, " to eps^", settings.options.order, " need ", count * powers);
    }
}

int store(std::span<const Result> results, std::span<const std::string> ids,
          const Settings& settings, dimreg_output& output) {
    std::size_t place = 0;
    for (const Result& result : results) {
        output.deepest = std::min(output.deepest, deepest_pole(result));
        for (int power = settings.lowest; power <= settings.options.order; ++power, ++place) {
            output.values[place] = result[power];
            if (output.errors != nullptr) {
                output.errors[place] = result.error(power);
            }
        }
    }
    const auto missed = std::ranges::find(results, false, &Result::converged);
    if (missed == results.end()) {
        const bool shared =
            !results.empty() && std::ranges::all_of(results, [&](const Result& result) {
                return result.cause == results[0].cause;
            });
        output.cause = static_cast<int>(shared ? results[0].cause : Cause::met);
        if (output.deepest >= settings.lowest || settings.lowest > default_lowest) {
            return DIMREG_OK;
        }
        write_text(text("the poles below eps^", settings.lowest, " are missing: set lowest to ",
                        output.deepest),
                   output.message, DIMREG_MESSAGE_SIZE);
        return DIMREG_POLES_DROPPED;
    }
    output.cause = static_cast<int>(missed->cause);
    const auto index = static_cast<std::size_t>(missed - results.begin());
    write_text(ids.size() > 1 ? text(ids[index], ": ", missed->reason) : missed->reason,
               output.message, DIMREG_MESSAGE_SIZE);
    return DIMREG_NOT_CONVERGED;
}

} // namespace dimreg::c_calls

dimreg_options dimreg_default_options() {
    const dimreg::Options options{.loops = {}}; // without them, nothing is allocated
    return dimreg::c_calls::written_options(options, dimreg::c_calls::default_lowest);
}

const char* dimreg_cause_name(int cause) {
    if (cause < DIMREG_CAUSE_MET || cause > DIMREG_CAUSE_DISAGREES) {
        return "";
    }
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the names are literals
    return dimreg::name(static_cast<dimreg::Cause>(cause)).data();
}
