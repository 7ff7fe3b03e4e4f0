#include <algorithm>
#include <array>

#include "dimreg/options.hpp"
#include "dimreg/result.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

// In the order of the enumerators.
constexpr std::array<std::string_view, 2> metrics = {"euclidean", "minkowski"};
constexpr std::array<std::string_view, 5> methods = {"auto", "A", "B", "flow", "sectors"};
constexpr std::array<std::string_view, 5> integrators = {"auto", "gauss", "cubature-h",
                                                         "cubature-p", "lattice"};
constexpr std::array<std::string_view, 5> conventions = {"standard", "msbar", "rgamma",
                                                         "caravaglios-a", "caravaglios-b"};
constexpr std::array<std::string_view, 11> causes = {
    "met",     "vanishes", "cancels",   "evaluations", "time",     "rounding",
    "stalled", "range",    "ambiguous", "pinched",     "disagrees"};

/// In lower case, without separators: "MS-bar" and "cubature_h" are understood.
std::string folded(std::string_view word) {
    std::string out;
    for (const char c : word) {
        if (c != '-' && c != '_' && c != ' ') {
            out += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
        }
    }
    return out;
}

template <class Choice, std::size_t N>
Choice named(std::string_view word, const std::array<std::string_view, N>& names,
             const char* what) {
    const auto found = std::ranges::find(names, folded(word), folded);
    if (found != names.end()) {
        return static_cast<Choice>(found - names.begin());
    }
    std::string choices;
    for (const std::string_view choice : names) {
        choices += text(choices.empty() ? "" : ", ", choice);
    }
    refuse("unknown ", what, " '", word, "': choose from ", choices);
}

} // namespace

std::string_view name(Metric metric) { return metrics.at(static_cast<std::size_t>(metric)); }
std::string_view name(Method method) { return methods.at(static_cast<std::size_t>(method)); }
std::string_view name(Integrator integrator) {
    return integrators.at(static_cast<std::size_t>(integrator));
}
std::string_view name(Convention convention) {
    return conventions.at(static_cast<std::size_t>(convention));
}
std::string_view name(Cause cause) { return causes.at(static_cast<std::size_t>(cause)); }

Metric metric_named(std::string_view text) { return named<Metric>(text, metrics, "metric"); }
Method method_named(std::string_view text) { return named<Method>(text, methods, "method"); }
Integrator integrator_named(std::string_view text) {
    return named<Integrator>(text, integrators, "integrator");
}
Convention convention_named(std::string_view text) {
    return named<Convention>(text, conventions, "convention");
}

} // namespace dimreg
