// The prepared integrals of dimreg.h.
#include <algorithm>
#include <utility>
#include <variant>

#include "api/c_calls.hpp"
#include "dimreg/functions.hpp"
#include "dimreg/integrate.hpp"
#include "support/text.hpp"

namespace calls = dimreg::c_calls;

struct dimreg_prepared {
    using Integral = std::variant<dimreg::Prepared, dimreg::PreparedFunction>;

    Integral integral;
    calls::Settings settings;
    dimreg::Kinematics layout; ///< empty for a function
};

namespace {

/// Only keeps a stray length from taking all memory. The core refuses far shorter vectors.
constexpr int longest_vector = 1000;

dimreg::Kinematics read_layout(const char* const* keys, const int* lengths, std::size_t count) {
    dimreg::Kinematics layout;
    for (std::size_t i = 0; i < count; ++i) {
        std::string key(calls::read_text(keys == nullptr ? nullptr : keys[i], "a key"));
        const int length = lengths == nullptr ? 0 : lengths[i];
        if (length < 0 || length > longest_vector) {
            dimreg::refuse("'", key, "' cannot have ", length, " components");
        }
        if (const std::size_t equals = key.find('='); equals != std::string::npos && length == 0) {
            layout.emplace_back(key.substr(0, equals), key.substr(equals + 1));
        } else if (length == 0) {
            layout.emplace_back(std::move(key), 0.0);
        } else {
            layout.emplace_back(std::move(key),
                                std::vector<double>(static_cast<std::size_t>(length)));
        }
    }
    return layout;
}

void check_vectors(const dimreg::Kinematics& layout, std::span<const dimreg::Complex> point) {
    for (const dimreg::Assignment& entry : layout) {
        const auto own = point.first(std::min(entry.values.size(), point.size()));
        if (entry.is_vector &&
            std::ranges::any_of(own, [](dimreg::Complex x) { return x.imag() != 0; })) {
            dimreg::refuse("'", entry.key, "' is a vector, so its components must be real");
        }
        point = point.subspan(own.size());
    }
}

/// Hands the caller what make(options, layout) returns. It may fill the layout.
template <class Make>
int prepare(const dimreg_options* options, dimreg_prepared** prepared, char* message, Make make) {
    return calls::guarded(message, [&] {
        if (prepared == nullptr) {
            dimreg::refuse("the place for the prepared integral is a null pointer");
        }
        *prepared = nullptr;
        const calls::Settings settings = calls::read_options(options);
        dimreg::Kinematics layout;
        dimreg_prepared::Integral integral = make(settings.options, layout);
        *prepared = new dimreg_prepared{std::move(integral), settings, std::move(layout)};
        return DIMREG_OK;
    });
}

int evaluate(const dimreg::Prepared& integral, std::span<const dimreg::Complex> point,
             const calls::Settings& settings, dimreg_output& output) {
    calls::check_room(output, settings, 1);
    const dimreg::Result result = integral(point, settings.options);
    return calls::store({&result, 1}, {}, settings, output);
}

int evaluate(const dimreg::PreparedFunction& function, std::span<const dimreg::Complex> point,
             const calls::Settings& settings, dimreg_output& output) {
    calls::check_room(output, settings, function.ids().size());
    return calls::store(function(point, settings.options), function.ids(), settings, output);
}

} // namespace

int dimreg_prepare(const char* integrand, const char* const* keys, const int* lengths, size_t count,
                   const dimreg_options* options, dimreg_prepared** prepared, char* message) {
    return prepare(options, prepared, message, [&](const auto& chosen, auto& layout) {
        const dimreg::Expr expr = dimreg::parse(calls::read_text(integrand, "the integrand"));
        layout = read_layout(keys, lengths, count);
        return dimreg::Prepared(expr, layout, chosen);
    });
}

int dimreg_prepare_coefficients(const char* ids, const dimreg_options* options,
                                dimreg_prepared** prepared, char* message) {
    return prepare(options, prepared, message, [&](const auto& chosen, auto& /*layout*/) {
        return dimreg::PreparedFunction(calls::words(calls::read_text(ids, "the id")), chosen);
    });
}

int dimreg_prepare_get(int lines, int rank, const dimreg_options* options,
                       dimreg_prepared** prepared, char* message) {
    return prepare(options, prepared, message, [&](const auto& chosen, auto& /*layout*/) {
        return dimreg::PreparedFunction(dimreg::get_ids(lines, rank), chosen);
    });
}

dimreg_options dimreg_prepared_options(const dimreg_prepared* prepared) {
    return prepared == nullptr
               ? dimreg_default_options()
               : calls::written_options(prepared->settings.options, prepared->settings.lowest);
}

int dimreg_evaluate(const dimreg_prepared* prepared, const dimreg_complex* point, size_t count,
                    const dimreg_options* options, dimreg_output* output) {
    return calls::filling(output, [&] {
        if (prepared == nullptr) {
            dimreg::refuse("the integral has not been prepared");
        }
        const calls::Settings settings = calls::read_options(options, prepared->settings);
        const auto numbers = calls::read_numbers(point, count, "the point");
        check_vectors(prepared->layout, numbers);
        return std::visit(
            [&](const auto& integral) { return evaluate(integral, numbers, settings, *output); },
            prepared->integral);
    });
}

void dimreg_free(dimreg_prepared* prepared) { delete prepared; }
