#include "methods/flow/two_loop/nodes.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dimreg::flowing {
namespace {

/// The noise over the distance of one pair of runs, which may be small by chance.
constexpr double gap_factor = 3;
/// A ray gives at least this many times the bits that it is laid for, even at the deepest nodes.
constexpr double ray_bonus = 1.17;
/// A run in double-double takes as long as this many in double.
constexpr double wide_cost = 12;
/// The bits that a rise in precision is not trusted to gain, for a run that was lucky before.
constexpr int doubted_bits = 4;

double finite_or_huge(double size) { return std::isnan(size) ? HUGE_VAL : size; }

} // namespace

Cell::Place Nodes::offsets(std::size_t node) const {
    const auto offset = [&](std::size_t axis, std::size_t i) {
        const Side& side = cell_->sides.at(axis);
        return rules_.at(axis)->nodes[i] * (side.is_end() ? 1 : side.high - side.low);
    };
    return {offset(0, node / columns_), offset(1, node % columns_)};
}

Cx<double> Nodes::measure(std::size_t node) const {
    const auto [first, second] = offsets(node);
    Complex jacobian = cell_->jacobian({cell_->sides[0].low + first, cell_->sides[1].low + second});
    for (const Side& side : cell_->sides) {
        jacobian *= side.is_end() ? 1 : side.high - side.low;
    }
    return {jacobian.real(), jacobian.imag()};
}

double Nodes::rounding(std::size_t node) const {
    return std::max(std::ranges::max(std::span(rounding_).subspan(node * length_, length_)),
                    1e-300);
}

void Nodes::weigh(std::size_t node, std::span<double> sizes) const {
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const AxisRule::Weights& weights = rules_.at(axis)->weights;
        const std::size_t index = axis == 0 ? node / columns_ : node % columns_;
        for (std::size_t k = length_; k-- > 0;) {
            sizes[k] *= std::abs(weights[0][index].hi);
            for (std::size_t p = 1; p <= k && p < weights.size(); ++p) {
                sizes[k] += sizes[k - p] * std::abs(weights[p][index].hi);
            }
        }
    }
}

double Nodes::impact(std::size_t node) const {
    const auto own = std::span(noise_).subspan(node * length_, length_);
    std::vector<double> parts(own.begin(), own.end());
    weigh(node, parts);
    return finite_or_huge(std::reduce(parts.begin(), parts.end()));
}

template <class R, class Take>
void Nodes::run(Inner<R>& inner, List nodes, Effort effort, Take take) {
    effort.order = static_cast<int>(length_) - 1;
    effort.bits = std::max(static_cast<int>(effort.bits / ray_bonus), bits_of<R> - 50);
    for (; !nodes.empty(); nodes = nodes.subspan(std::min(nodes.size(), pack_size))) {
        const std::size_t count = std::min(nodes.size(), pack_size);
        std::array<typename Inner<R>::Point, pack_size> points;
        for (std::size_t i = 0; i < count; ++i) {
            points.at(i) = cell_->point<DoubleDouble>(offsets(nodes[i]));
        }
        inner.evaluate(*integrand_, std::span(points).first(count), effort, *runner_);
        runs += static_cast<double>(pack_size) * (bits_of<R> > 53 ? wide_cost : 1);
        for (std::size_t i = 0; i < count; ++i) {
            const Cx<double> factor = measure(nodes[i]);
            for (std::size_t k = 0; k < length_; ++k) {
                const Cx<R> value = inner.series[k][i] * Cx<R>{R(factor.re), R(factor.im)};
                take(nodes[i] * length_ + k, Precise{value.re, value.im},
                     inner.bulk[k][i] * size_of(factor));
            }
        }
    }
}

void Nodes::run_main(List nodes, int bits) {
    run(narrow_, nodes, {bits}, [&](std::size_t at, const Precise& value, double bulk) {
        values[at] = value;
        rounding_[at] = noise_[at] = 0x1p-52 * (bulk + size_of(value));
        bits_[at / length_] = bits;
    });
}

void Nodes::run_control(List nodes, int bits) {
    run(narrow_, nodes, {bits, 0, true}, [&](std::size_t at, const Precise& value, double) {
        const double gap = std::abs(value.value() - values[at].value());
        noise_[at] = rounding_[at] + finite_or_huge(gap_factor * gap);
        controlled_[at / length_] = true;
    });
}

/// The distance from the last run tells the noise, unless that run was lost.
void Nodes::run_wide(List nodes, int bits) {
    std::vector<std::size_t> lost;
    std::ranges::copy_if(nodes, std::back_inserter(lost),
                         [&](std::size_t node) { return !std::isfinite(impact(node)); });
    run(wide_, lost, {bits, 0, true}, [&](std::size_t at, const Precise& value, double) {
        values[at] = value;
        bits_[at / length_] = bits;
    });
    run(wide_, nodes, {bits}, [&](std::size_t at, const Precise& value, double bulk) {
        const int before = bits_[at / length_];
        const double gain =
            before == bits ? gap_factor : std::ldexp(1.0, doubted_bits + before - bits);
        const double gap = size_of(value - std::exchange(values[at], value));
        noise_[at] = finite_or_huge(gain * gap + 0x1p-103 * bulk);
    });
    for (const std::size_t node : nodes) {
        bits_[node] = bits;
    }
}

bool Nodes::improve(double allowed_noise) {
    std::vector<std::pair<double, std::size_t>> open; // the squared impacts, over what is allowed
    for (std::size_t node = 0; node < bits_.size(); ++node) {
        if (bits_[node] < 106) {
            open.emplace_back(std::min(std::pow(impact(node) / allowed_noise, 2), 1e200), node);
        }
    }
    std::ranges::sort(open, std::greater());
    double rest = 0;
    std::size_t count = open.size();
    for (; count > 0 && rest + open[count - 1].first <= 1; --count) {
        rest += open[count - 1].first;
    }
    if (count == 0) {
        return false;
    }
    // The steps: a control run, the full bits of a double, and double-double.
    const double least = open[count - 1].first;
    const auto wanted_bits = [&](const std::pair<double, std::size_t>& entry) {
        return bits_[entry.second] + std::log2(entry.first * static_cast<double>(bits_.size())) / 2;
    };
    const auto step_of = [&](const std::pair<double, std::size_t>& entry) {
        const int bits = bits_[entry.second];
        if (bits <= 53 && wanted_bits(entry) < 53 + 2 * doubted_bits &&
            (bits < 53 || !controlled_[entry.second])) {
            return bits < 53 ? 1 : 0;
        }
        return 2;
    };
    const int step = step_of(open[0]);
    std::vector<std::size_t> chosen;
    double wanted = 0;
    for (const auto& entry : open) { // the next noisiest fill the last pack
        const bool fills = chosen.size() % pack_size != 0;
        if (entry.first >= least
                ? step_of(entry) == step
                : fills && step_of(entry) <= step && (step != 0 || bits_[entry.second] == 53)) {
            chosen.push_back(entry.second);
            wanted = std::max(wanted, wanted_bits(entry) + doubted_bits + 1);
            wanted = std::max(wanted, bits_[entry.second] + 3.0 * doubted_bits);
        }
    }
    if (step == 2) {
        run_wide(chosen, wanted < 96 ? std::max(static_cast<int>(wanted), 68) : 106);
        return true;
    }
    if (step == 1) {
        run_main(chosen, 53);
    }
    run_control(chosen, 53);
    return true;
}

/// Against the rounding of the terms, noise grows like a power of the branch parameters. So the
/// logarithm of that ratio is about linear in s.
void Nodes::interpolate_noise() {
    const auto around = [&](std::size_t axis, std::size_t i) {
        const std::vector<double>& nodes = rules_.at(axis)->nodes;
        const std::size_t middle = nodes.size() / 2;
        const std::size_t low = i < middle ? 0 : middle;
        const std::size_t high = i < middle ? middle : nodes.size() - 1;
        const double share = (nodes[i] - nodes[low]) / (nodes[high] - nodes[low]);
        return std::array{std::pair(low, 1 - share), std::pair(high, share)};
    };
    std::vector<double> logs(noise_.size());
    for (std::size_t i = 0; i < logs.size(); ++i) {
        logs[i] = controlled_[i / length_]
                      ? std::log(std::clamp(noise_[i] / rounding(i / length_), 1e-30, 1e30))
                      : 0;
    }
    const std::size_t rows = rules_[0]->nodes.size();
    const auto log_at = [&](std::size_t row, std::size_t column, std::size_t k) -> double& {
        return logs[(row * columns_ + column) * length_ + k];
    };
    for (std::size_t k = 0; k < length_; ++k) { // the centre has had no control run
        log_at(rows / 2, columns_ / 2, k) =
            std::max(log_at(0, columns_ / 2, k) + log_at(rows - 1, columns_ / 2, k),
                     log_at(rows / 2, 0, k) + log_at(rows / 2, columns_ - 1, k)) /
            2;
    }
    for (std::size_t node = 0; node < controlled_.size(); ++node) {
        for (std::size_t k = 0; k < length_ && !controlled_[node]; ++k) {
            double log = 0;
            for (const auto& [row, first] : around(0, node / columns_)) {
                for (const auto& [column, second] : around(1, node % columns_)) {
                    log += first * second * log_at(row, column, k);
                }
            }
            noise_of(node)[k] = finite_or_huge(noise_of(node)[k] + std::exp(log) * rounding(node));
        }
    }
}

void Nodes::evaluate(const BranchIntegrand& integrand, const Cell& cell,
                     std::array<const AxisRule*, 2> rules, std::size_t length, Precision precision,
                     Runner& runner) {
    integrand_ = &integrand;
    cell_ = &cell;
    rules_ = rules;
    length_ = length;
    runner_ = &runner;
    runs = 0;
    columns_ = rules[1]->nodes.size();
    const std::size_t rows = rules[0]->nodes.size();
    const std::size_t count = rows * columns_;
    values.resize(count * length);
    rounding_.resize(values.size());
    noise_.resize(values.size());
    controlled_.assign(count, false);
    bits_.resize(count);
    // The nodes of a pack should be equally deep, since its rays get the panels of the longest.
    const bool by_columns = cell.sides[1].is_end();
    std::vector<std::size_t> all(count);
    for (std::size_t i = 0; i < count; ++i) {
        all[i] = by_columns ? i % rows * columns_ + i / rows : i;
    }
    run_main(all, precision.bits);
    if (std::isinf(precision.allowed_noise)) {
        return;
    }
    std::vector<std::size_t> rim;
    for (const std::size_t row : {std::size_t{0}, rows / 2, rows - 1}) {
        for (const std::size_t column : {std::size_t{0}, columns_ / 2, columns_ - 1}) {
            rim.insert(rim.end(), row == rows / 2 && column == columns_ / 2 ? 0 : 1,
                       row * columns_ + column);
        }
    }
    run_control(rim, precision.bits);
    interpolate_noise();
    while (improve(precision.allowed_noise)) {
    }
}

std::vector<double> Nodes::noise() const {
    std::vector<double> total(length_);
    std::vector<double> parts = noise_;
    for (std::size_t node = 0; node < controlled_.size(); ++node) {
        const auto own = std::span(parts).subspan(node * length_, length_);
        weigh(node, own);
        std::ranges::transform(total, own, total.begin(),
                               [](double a, double b) { return finite_or_huge(std::hypot(a, b)); });
    }
    return total;
}

std::array<double, 2> Nodes::losses() const {
    const std::size_t last = controlled_.size() - 1;
    const auto loss = [&](std::size_t axis, std::size_t first) {
        const std::vector<double>& nodes = rules_.at(axis)->nodes;
        const double lead = integrand_->landscape->end(cell_->cone, axis).exponents[0].a;
        const double growth =
            std::log(rounding(last) / rounding(first)) + lead * (nodes.back() - nodes.front());
        return !cell_->sides.at(axis).is_end() ? 0
               : std::isnan(growth)            ? 100
                                               : std::clamp(growth, 0.0, 100.0);
    };
    return {loss(0, columns_ - 1), loss(1, last + 1 - columns_)};
}

std::vector<double> Nodes::bulk() const {
    std::vector<double> total(length_);
    std::vector<double> sizes(length_);
    for (std::size_t node = 0; node < controlled_.size(); ++node) {
        std::ranges::transform(std::span(values).subspan(node * length_, length_), sizes.begin(),
                               size_of<Precise>);
        weigh(node, sizes);
        std::ranges::transform(total, sizes, total.begin(), std::plus());
    }
    return total;
}

} // namespace dimreg::flowing
