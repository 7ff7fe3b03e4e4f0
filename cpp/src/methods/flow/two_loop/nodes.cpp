#include "methods/flow/two_loop/nodes.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dimreg::flowing {
namespace {

/// The noise over the distance of one pair of runs, which may be small by chance.
constexpr double gap_factor = 4;
/// The bits of a first run beyond those of the tolerance. The cells cancel each other a little, the
/// flow loses some bits, and the control run more.
constexpr int spare_bits = 12;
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

double Nodes::size(std::size_t node) const {
    double largest = 1e-300;
    for (std::size_t k = 0; k < length_; ++k) {
        largest = std::max(largest, size_of(values[node * length_ + k]));
    }
    return largest;
}

std::vector<double> Nodes::weighted(std::size_t node, std::span<const double> sizes) const {
    std::vector<double> made(sizes.begin(), sizes.end());
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const AxisRule::Weights& weights = rules_.at(axis)->weights;
        const std::size_t index = axis == 0 ? node / columns_ : node % columns_;
        for (std::size_t k = length_; k-- > 0;) {
            made[k] *= std::abs(weights[0][index].hi);
            for (std::size_t p = 1; p <= k && p < weights.size(); ++p) {
                made[k] += made[k - p] * std::abs(weights[p][index].hi);
            }
        }
    }
    return made;
}

double Nodes::impact(std::size_t node) const {
    const std::vector<double> parts =
        weighted(node, std::span(noise_).subspan(node * length_, length_));
    return finite_or_huge(std::reduce(parts.begin(), parts.end()));
}

void Nodes::run_main(std::size_t node) {
    narrow_.evaluate(*integrand_, cell_->point<double>(offsets(node)), effort(node, false),
                     context_->runner);
    const Cx<double> factor = measure(node);
    const double depth =
        8 + cell_->sides[0].low + cell_->sides[1].low + offsets(node)[0] + offsets(node)[1];
    for (std::size_t k = 0; k < length_; ++k) {
        const Cx<double> value = narrow_.series[k] * factor;
        values[node * length_ + k] = {value.re, value.im};
        // Both runs share the rounding of u, which grows with its size.
        rounding_[node * length_ + k] = noise_of(node)[k] =
            0x1p-52 * (2 * narrow_.bulk[k] * size_of(factor) + depth * size_of(value));
    }
}

void Nodes::run_control(std::size_t node) {
    narrow_.evaluate(*integrand_, cell_->point<double>(offsets(node)), effort(node, true),
                     context_->runner);
    const Cx<double> factor = measure(node);
    for (std::size_t k = 0; k < length_; ++k) {
        const double gap =
            std::abs((narrow_.series[k] * factor).value() - values[node * length_ + k].value());
        noise_of(node)[k] = rounding_[node * length_ + k] + finite_or_huge(gap_factor * gap);
    }
    controlled_[node] = true;
}

void Nodes::run_wide(std::size_t node, int bits) {
    const Precise factor{measure(node).re, measure(node).im};
    const auto run = [&](bool control, double gain) {
        wide_.evaluate(*integrand_, cell_->point<DoubleDouble>(offsets(node)),
                       effort(node, control), context_->runner);
        for (std::size_t k = 0; k < length_; ++k) {
            const Precise value = wide_.series[k] * factor;
            const double before = size_of(value - std::exchange(values[node * length_ + k], value));
            noise_of(node)[k] =
                finite_or_huge(gain * before + 0x1p-103 * wide_.bulk[k] * size_of(factor));
        }
    };
    const double gain = std::ldexp(1.0, doubted_bits + std::exchange(bits_[node], bits) - bits);
    const bool lost = !std::isfinite(impact(node));
    if (lost) { // the last run tells nothing of the noise
        run(true, 0);
    }
    run(false, lost ? gap_factor : gain);
}

bool Nodes::improve(std::size_t node, double excess) {
    const double wanted = bits_[node] + std::log2(excess) + 2 * doubted_bits;
    if (!controlled_[node] && bits_[node] == 53) {
        run_control(node);
    } else if (bits_[node] < 53) {
        bits_[node] = 53;
        run_main(node);
        run_control(node);
    } else if (bits_[node] < 106) {
        run_wide(node, wanted < 96 ? std::max(static_cast<int>(wanted), 72) : 106);
    } else {
        return false;
    }
    return true;
}

/// Noise grows like a power of the branch parameters, so its logarithm is about linear in s.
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
                      ? std::log(std::clamp(noise_[i] / size(i / length_), 1e-30, 1e30))
                      : 0;
    }
    for (std::size_t node = 0; node < controlled_.size(); ++node) {
        for (std::size_t k = 0; k < length_ && !controlled_[node]; ++k) {
            double log = 0;
            for (const auto& [row, first] : around(0, node / columns_)) {
                for (const auto& [column, second] : around(1, node % columns_)) {
                    log += first * second * logs[(row * columns_ + column) * length_ + k];
                }
            }
            noise_of(node)[k] = finite_or_huge(noise_of(node)[k] + std::exp(log) * size(node));
        }
    }
}

void Nodes::evaluate(const BranchIntegrand& integrand, const Cell& cell,
                     std::array<const AxisRule*, 2> rules, std::size_t length, double allowed_noise,
                     Context& context) {
    integrand_ = &integrand;
    cell_ = &cell;
    rules_ = rules;
    length_ = length;
    context_ = &context;
    columns_ = rules[1]->nodes.size();
    const std::size_t rows = rules[0]->nodes.size();
    const std::size_t count = rows * columns_;
    values.resize(count * length);
    rounding_.resize(values.size());
    noise_.resize(values.size());
    controlled_.assign(count, false);
    const double gain = std::ranges::max(rules[0]->norms) * std::ranges::max(rules[1]->norms) /
                        context.options.rtol;
    bits_.assign(count, static_cast<int>(std::clamp(std::log2(gain) + spare_bits, 30.0, 53.0)));
    for (std::size_t node = 0; node < count; ++node) {
        run_main(node);
    }
    for (const std::size_t row : {std::size_t{0}, rows / 2, rows - 1}) {
        for (const std::size_t column : {std::size_t{0}, columns_ / 2, columns_ - 1}) {
            run_control(row * columns_ + column);
        }
    }
    interpolate_noise();
    if (std::isinf(allowed_noise)) {
        return;
    }
    // The noisiest node is improved until the rest are within what is allowed.
    std::vector<double> squares(count);
    const auto update = [&](std::size_t node) {
        squares[node] = std::pow(impact(node) / allowed_noise, 2);
    };
    for (std::size_t node = 0; node < count; ++node) {
        update(node);
    }
    while (std::reduce(squares.begin(), squares.end()) > 1 && context.seconds_left() > 0) {
        const auto node =
            static_cast<std::size_t>(std::ranges::max_element(squares) - squares.begin());
        if (improve(node, std::sqrt(squares[node] * static_cast<double>(count)))) {
            update(node);
        } else {
            squares[node] = 0;
        }
    }
}

std::vector<double> Nodes::noise() const {
    std::vector<double> total(length_);
    for (std::size_t node = 0; node < controlled_.size(); ++node) {
        const std::vector<double> parts =
            weighted(node, std::span(noise_).subspan(node * length_, length_));
        std::ranges::transform(total, parts, total.begin(),
                               [](double a, double b) { return finite_or_huge(std::hypot(a, b)); });
    }
    return total;
}

double Nodes::bulk() const {
    std::vector<double> total(length_);
    std::vector<double> sizes(length_);
    for (std::size_t node = 0; node < controlled_.size(); ++node) {
        std::ranges::transform(std::span(values).subspan(node * length_, length_), sizes.begin(),
                               size_of<Precise>);
        std::ranges::transform(total, weighted(node, sizes), total.begin(), std::plus());
    }
    return std::ranges::max(total);
}

} // namespace dimreg::flowing
