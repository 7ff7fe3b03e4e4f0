// With N lines, 2r zeros and n_i indices i, n in all, a coefficient is one integral over the
// simplex:   (-1)^(N + n + r) 2^-r prod n_i! V(1 + n_i, N - dim / 2 - r).
#include "dimreg/functions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "api/validate.hpp"
#include "methods/flow/one_loop/cayley.hpp"
#include "methods/flow/one_loop/ladder.hpp"

namespace dimreg {
namespace {

using flowing::Share;

constexpr std::string_view letters = "abcde";
constexpr std::size_t highest_rank = 12;

/// What an id says.
struct Id {
    std::size_t lines = 0;
    bool derivative = false;
    std::string indices; ///< none for the scalar function
};

Id read_id(const std::string& id) {
    std::string word = id;
    for (char& c : word) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    Id read{.derivative = word.starts_with("db"), .indices = {}};
    word.erase(0, read.derivative ? 1 : 0);
    const std::size_t letter = word.empty() ? letters.size() : letters.find(word[0]);
    read.indices = word.substr(word.size() > 1 && word[1] == word[0] ? 2 : word.empty() ? 0 : 1);
    if (letter >= letters.size() || read.indices.empty() ||
        read.indices.find_first_not_of("0123456789") != std::string::npos) {
        refuse("'", id, "' names no coefficient: an id is like bb1, dbb0, cc00 or dd123");
    }
    read.lines = letter + 1;
    if (read.indices == "0") {
        read.indices.clear();
    }
    if (std::ranges::count(read.indices, '0') % 2 != 0) {
        refuse("'", id, "' names no coefficient: zeros come in pairs, one for each metric tensor");
    }
    if (std::ranges::any_of(read.indices,
                            [&](char c) { return std::cmp_greater(c - '0', letter); })) {
        refuse("'", id, "' names no coefficient: its indices cannot exceed ", letter);
    }
    if (read.indices.size() > highest_rank) {
        refuse("'", id, "' has a rank above the limit of ", highest_rank);
    }
    return read;
}

Share share_of(const Id& id, int dim, std::size_t output) {
    Share share{.j = static_cast<int>(id.lines) - (dim + 1) / 2,
                .coefficient = id.lines % 2 == 0 ? 1.0 : -1.0,
                .output = output};
    for (std::size_t line = 0; line < id.lines; ++line) {
        share.nu = share.nu.raised(line);
    }
    const auto raise = [&](std::size_t line, double sign) {
        share.coefficient *= sign * share.nu[line];
        share.nu = share.nu.raised(line);
    };
    for (const char index : id.indices) {
        if (index != '0') {
            raise(static_cast<std::size_t>(index - '0'), -1);
        }
    }
    for (auto pairs = std::ranges::count(id.indices, '0') / 2; pairs > 0; --pairs) {
        share.coefficient *= -0.5;
        --share.j;
    }
    if (id.derivative) { // F holds -x_0 x_1 p
        raise(0, 1);
        raise(1, 1);
        ++share.j;
    }
    return share;
}

/// The arguments are the invariants between neighbouring lines, then those between lines that are
/// two apart, then the masses.
flowing::Polygon polygon_of(std::size_t lines, std::span<const Complex> arguments) {
    if (const std::size_t count = lines * (lines + 1) / 2; arguments.size() != count) {
        refuse("a function with ", lines, " lines takes ", count - lines, " invariants and ", lines,
               " squared masses, not ", arguments.size(), " numbers");
    }
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (!Wide(arguments[i]).is_finite()) {
            refuse("argument ", i + 1, " is ", number_text(arguments[i]), ": it must be finite");
        }
    }
    std::vector<Given> masses;
    for (const Complex mass : arguments.last(lines)) {
        masses.push_back({mass, std::abs(mass)});
    }
    std::vector<Invariant> invariants;
    for (std::size_t i = 0; i < lines; ++i) {
        for (std::size_t k = 0; k < i; ++k) {
            const bool forward = 2 * (i - k) <= lines;
            const std::size_t apart = forward ? i - k : lines - (i - k);
            const Complex square = arguments[(apart - 1) * lines + (forward ? k : i)];
            const Given given{-square, std::abs(square)};
            invariants.push_back({given, Exact(given.value),
                                  read_invariant(given, std::array{masses[i], masses[k]})});
        }
    }
    return flowing::make_polygon(
        masses, invariants, [&](std::size_t i) { return invariants[i].exact; }, true);
}

/// The options that the flow runs with.
Options settled(Options options) {
    options.metric = Metric::minkowski;
    options.method = Method::flow;
    validate(options, 1);
    options.order = std::max(options.order, 0);
    return options;
}

/// What some ids ask for, whatever the arguments.
struct Wanted {
    std::size_t lines = 0;
    std::vector<Share> shares;
};

Wanted read_ids(std::span<const std::string> ids, int dim) {
    Wanted wanted;
    for (const std::string& name : ids) {
        const Id id = read_id(name);
        if (!wanted.shares.empty() && id.lines != wanted.lines) {
            refuse("'", ids[0], "' and '", name, "' belong to different functions");
        }
        wanted.lines = id.lines;
        wanted.shares.push_back(share_of(id, dim, wanted.shares.size()));
    }
    return wanted;
}

/// Runs with the settled options `chosen`, and cuts the series at `order`.
std::vector<Result> evaluate(Wanted wanted, std::span<const Complex> arguments,
                             const Options& chosen, int order, Memory& memory) {
    flowing::Problem problem;
    problem.outputs = wanted.shares.size();
    problem.polygons.emplace_back(polygon_of(wanted.lines, arguments)).shares =
        std::move(wanted.shares);
    Context context(chosen, 1);
    std::vector<Result> results = flowing::solve({[&] { return problem; }}, context, memory);
    for (Result& result : results) {
        result.series = result.series.window(result.series.lowest(), order);
    }
    return results;
}

} // namespace

std::vector<Result> coefficients(std::span<const std::string> ids,
                                 std::span<const Complex> arguments, const Options& options) {
    const Options chosen = settled(options);
    if (ids.empty()) {
        return {};
    }
    Memory memory;
    return evaluate(read_ids(ids, chosen.dim), arguments, chosen, options.order, memory);
}

struct PreparedFunction::State {
    std::vector<std::string> ids;
    Wanted wanted;
    Options options;
    std::unique_ptr<Memory> memory = std::make_unique<Memory>();
};

PreparedFunction::PreparedFunction(std::span<const std::string> ids, Options options) {
    if (ids.empty()) {
        refuse("no coefficient is named: an id is like bb1, dbb0, cc00 or dd123");
    }
    Wanted wanted = read_ids(ids, settled(options).dim);
    state_ = std::make_shared<const State>(
        State{{ids.begin(), ids.end()}, std::move(wanted), std::move(options)});
}

std::size_t PreparedFunction::width() const {
    return state_->wanted.lines * (state_->wanted.lines + 1) / 2;
}

const std::vector<std::string>& PreparedFunction::ids() const { return state_->ids; }

const Options& PreparedFunction::options() const { return state_->options; }

std::vector<Result> PreparedFunction::operator()(std::span<const Complex> arguments) const {
    return (*this)(arguments, state_->options);
}

std::vector<Result> PreparedFunction::operator()(std::span<const Complex> arguments,
                                                 const Options& options) const {
    if (options.dim != state_->options.dim) {
        refuse("a prepared function keeps its dim");
    }
    return evaluate(state_->wanted, arguments, settled(options), options.order, *state_->memory);
}

Result coefficient(std::string_view id, const std::vector<Complex>& arguments,
                   const Options& options) {
    return std::move(coefficients(std::array{std::string(id)}, arguments, options).front());
}

std::vector<std::string> coefficient_ids(int lines, int rank) {
    if (lines < 1 || std::cmp_greater(lines, letters.size())) {
        refuse("the functions A to E have 1 to ", letters.size(), " lines, not ", lines);
    }
    if (rank < 0 || std::cmp_greater(rank, highest_rank)) {
        refuse("the rank must lie between 0 and ", highest_rank, ", not ", rank);
    }
    const std::string prefix(2, letters[static_cast<std::size_t>(lines - 1)]);
    std::vector<std::string> ids = {prefix + "0"};
    std::vector<std::string> current = {""}; // every ascending string of indices of one length
    for (int length = 1; length <= rank; ++length) {
        std::vector<std::string> longer;
        for (const std::string& start : current) {
            for (int next = start.empty() ? 0 : start.back() - '0'; next < lines; ++next) {
                longer.push_back(start + static_cast<char>('0' + next));
                if (std::ranges::count(longer.back(), '0') % 2 == 0) {
                    ids.push_back(prefix + longer.back());
                }
            }
        }
        current = std::move(longer);
    }
    return ids;
}

std::vector<std::string> get_ids(int lines, int rank) {
    std::vector<std::string> ids = coefficient_ids(lines, rank);
    const std::size_t derivatives = lines == 2 ? ids.size() : 0;
    for (std::size_t i = 0; i < derivatives; ++i) {
        ids.push_back("d" + ids[i]);
    }
    return ids;
}

// NOLINTBEGIN(readability-identifier-naming)
Result A0(Complex m, const Options& options) { return coefficient("aa0", {m}, options); }

Result B0(Complex p, Complex m1, Complex m2, const Options& options) {
    return coefficient("bb0", {p, m1, m2}, options);
}

Result DB0(Complex p, Complex m1, Complex m2, const Options& options) {
    return coefficient("dbb0", {p, m1, m2}, options);
}

Result C0(Complex p1, Complex p2, Complex p1p2, Complex m1, Complex m2, Complex m3,
          const Options& options) {
    return coefficient("cc0", {p1, p2, p1p2, m1, m2, m3}, options);
}

Result D0(Complex p1, Complex p2, Complex p3, Complex p4, Complex p1p2, Complex p2p3, Complex m1,
          Complex m2, Complex m3, Complex m4, const Options& options) {
    return coefficient("dd0", {p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4}, options);
}

Result E0(Complex p1, Complex p2, Complex p3, Complex p4, Complex p5, Complex p1p2, Complex p2p3,
          Complex p3p4, Complex p4p5, Complex p5p1, Complex m1, Complex m2, Complex m3, Complex m4,
          Complex m5, const Options& options) {
    return coefficient(
        "ee0", {p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, m4, m5}, options);
}
// NOLINTEND(readability-identifier-naming)

} // namespace dimreg
