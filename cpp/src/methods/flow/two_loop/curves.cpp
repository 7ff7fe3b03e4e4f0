#include "methods/flow/two_loop/curves.hpp"

#include <algorithm>
#include <utility>

namespace dimreg::flowing {
namespace {

constexpr unsigned g_bit = 1U << max_lines;
constexpr unsigned delta_bit = 2U << max_lines;

bool can_change_sign(const Sum& sum) {
    const auto is_negative = [](const Sum::Summand& term) { return term.coefficient.re.hi < 0; };
    return std::ranges::any_of(sum.summands, is_negative) &&
           !std::ranges::all_of(sum.summands, is_negative);
}

} // namespace

void Tracer::move_to(Arrow real, Arrow imaginary) {
    const auto [a, b, c] = in_logarithms(real);
    const auto [p, q, r] = in_logarithms(imaginary);
    landscape_->monomials.raise(parameters_at<double, double>({{{a, p}, {b, q}, {c, r}}}),
                                monomials_);
}

Cx<double> Tracer::value(const Sum& sum) {
    landscape_->monomials.evaluate(sum, monomials_);
    return sum.at<double>(monomials_);
}

Tracer::Sample Tracer::sample(const Stationary& face) {
    const Cx<double> over_g = Cx<double>{1} / value(face.g);
    Sample made{(value(face.delta) * over_g).value()};
    for (std::size_t line = 0; line < max_lines; ++line) {
        made.point.at(line) = has(face.lines, line) ? 1 : 0;
    }
    for (const auto& [line, c] : face.c) {
        const double y = (value(c) * over_g).re;
        made.is_inside = made.is_inside && y > 0;
        made.point.at(line) = static_cast<float>(y);
    }
    return made;
}

/// By the Illinois form of the rule of false position.
Tracer::Root Tracer::root_of(const Sum& sum, Segment segment) {
    const auto at = [&](Arrow position) {
        move_to(position);
        return value(sum).value();
    };
    std::array ends = {at(cell_->position(segment[0])).real(),
                       at(cell_->position(segment[1])).real()};
    Cell::Place place{};
    Complex here;
    const double start = std::min(std::abs(ends[0]), std::abs(ends[1]));
    for (std::size_t step = 0, last = 2; step < 14; ++step) {
        const double share = step < 2 ? 0.5 : ends[0] / (ends[0] - ends[1]); // it may be steep
        place = {std::lerp(segment[0][0], segment[1][0], share),
                 std::lerp(segment[0][1], segment[1][1], share)};
        here = at(cell_->position(place));
        if (std::abs(here.real()) <= 1e-5 * start) {
            break;
        }
        const std::size_t side = (here.real() > 0) == (ends[0] > 0) ? 0 : 1;
        ends.at(1 - side) /= std::exchange(last, side) == side && step >= 2 ? 2 : 1;
        segment.at(side) = place;
        ends.at(side) = here.real();
    }
    const double step = 1e-5 * std::max(cell_->size(), 1e-3);
    const Arrow position = cell_->position(place);
    const Arrow gradient = Arrow{(at(position + Arrow{step, 0}) - here).real(),
                                 (at(position + Arrow{0, step}) - here).real()} *
                           (1 / step);
    const double scale = 1 / std::hypot(gradient.x, gradient.y);
    return {place, gradient * scale, -here.imag() * scale};
}

void Tracer::add_simple(const Stationary& face, const Root& root) {
    const Arrow position = cell_->position(root.place);
    move_to(position);
    const Sample here = sample(face);
    if (!here.is_inside) {
        return;
    }
    const double step = 1e-5 * std::max(cell_->size(), 1e-3);
    move_to(position + root.direction * step);
    const double slope = (sample(face).value - here.value).real() / step;
    // Where g vanishes with delta, the value does not.
    if (std::abs(here.value.real()) <
        0.02 * cell_->size() * std::abs(slope) + std::abs(here.value.imag()) / 2) {
        found_.push_back({root.place, root.direction * (slope > 0 ? 1 : -1),
                          std::max(-here.value.imag(), 0.0) / std::abs(slope),
                          cell_->size() / probe_steps, std::abs(slope), here.point});
    }
}

/// Each side counts on which the point is inside, and the value falls to zero towards the root.
void Tracer::add_double(const Stationary& face, const Root& root) {
    const double step = std::max(3e-3 * cell_->size(), 1e-5);
    for (const double side : {-1.0, 1.0}) {
        const auto at = [&](double distance) {
            move_to(cell_->position(root.place) + root.direction * (side * distance),
                    root.direction * root.shift);
            return sample(face);
        };
        const Sample near = at(step + 2 * root.shift * root.shift);
        if (!near.is_inside) {
            continue;
        }
        const Complex far = at(4 * (step + 2 * root.shift * root.shift)).value;
        if (std::abs(near.value) < 0.4 * std::abs(far)) {
            found_.push_back({root.place, root.direction * (far.real() > 0 ? side : -side),
                              std::abs(root.shift), cell_->size() / probe_steps, 0, near.point});
        }
    }
}

void Tracer::search(const Stationary& face, std::array<Signs, 2> signs, const Segment& segment) {
    const unsigned first = signs[0];
    const unsigned changed = first ^ signs[1];
    const unsigned outside = face.outline.children & ((first & g_bit) != 0 ? ~first : first);
    if ((changed & g_bit) == 0 && (outside & ~changed) != 0) {
        return;
    }
    if ((changed & delta_bit) != 0) {
        add_simple(face, root_of(face.delta, segment));
    } else if ((changed & g_bit) != 0 &&
               (changed & face.outline.children) == face.outline.children) {
        add_double(face, root_of(face.g, segment));
    }
    for (const auto& [line, c] : face.c) {
        if (has(changed & face.doors, line)) {
            add_double(face, root_of(c, segment));
        }
    }
}

void Tracer::take_signs(const std::vector<const Stationary*>& faces) {
    const std::size_t stride = probes_.packs() * pack_size;
    signs_.resize(faces.size() * stride);
    for (std::size_t pack = 0; pack < probes_.packs(); ++pack) {
        probes_.move_to(pack, false);
        vectorised<double>([&] {
            for (std::size_t f = 0; f < faces.size(); ++f) {
                Pack<double> bits(0);
                const auto take = [&](const Sum& sum, double bit) {
                    const Probes::Z z = sum.at<Pack<double>>(probes_.monomials);
                    bits.fill([&](std::size_t i) { return bits[i] + (z.re[i] > 0 ? bit : 0); });
                };
                take(faces[f]->g, g_bit);
                take(faces[f]->delta, delta_bit);
                for (const auto& [line, c] : faces[f]->c) {
                    take(c, bit(line));
                }
                for (std::size_t i = 0; i < pack_size; ++i) {
                    signs_[f * stride + pack * pack_size + i] = static_cast<Signs>(bits[i]);
                }
            }
        });
    }
}

std::vector<Crossing> Tracer::crossings(const Landscape& landscape, const Cell& cell) {
    std::vector<const Stationary*> faces;
    for (const Stationary& face : landscape.points.all) {
        if (face.can_pinch && can_change_sign(face.delta)) {
            faces.push_back(&face);
        }
    }
    if (faces.empty()) {
        return {};
    }
    landscape_ = &landscape;
    cell_ = &cell;
    probes_.lay(landscape, cell);
    take_signs(faces);
    const std::size_t count = probes_.count();
    const std::size_t columns = probes_.columns();
    for (std::size_t f = 0; f < faces.size(); ++f) {
        const Signs* signs = &signs_[f * probes_.packs() * pack_size];
        for (std::size_t i = 0, column = 1; i < count; ++i, column = column % columns + 1) {
            for (const std::size_t next : {column < columns ? i + 1 : count, i + columns}) {
                if (next < count && signs[i] != signs[next]) {
                    search(*faces[f], {signs[i], signs[next]},
                           {probes_.place(i), probes_.place(next)});
                }
            }
        }
    }
    // Several faces may share a curve. It counts once.
    const double same = 1e-3 * cell.size();
    std::ranges::stable_sort(found_, {},
                             [](const Crossing& one) { return one.place[0] + 0.7 * one.place[1]; });
    for (std::size_t i = 1; i < found_.size(); ++i) {
        const Crossing& before = found_[i - 1];
        Crossing& own = found_[i];
        const double gap = std::abs(own.place[0] - before.place[0]) +
                           std::abs(own.place[1] - before.place[1]) +
                           std::abs(own.offset - before.offset);
        own.length = gap < same && dot(own.normal, before.normal) > 0.9999 ? 0 : own.length;
    }
    return std::exchange(found_, {});
}

} // namespace dimreg::flowing
