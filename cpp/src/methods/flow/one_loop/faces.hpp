// One solution of Y c = delta (1, ..., 1) per face of the simplex. With g = sum c_i, F is
// stationary at c / g with the value delta / g. A vanishing Gram determinant is g = 0, which needs
// no special care.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "methods/flow/core/number.hpp"
#include "methods/flow/core/plan.hpp"

namespace dimreg::flowing {

/// A face is narrow if F stays within this share of its centre. The series in F - centre then
/// converges on every ray that the grid may take.
inline constexpr double narrow_radius = 1.0 / 6;

template <class C> struct Face {
    Shape shape;
    std::array<C, max_lines> c{};
    C g{};
    C delta{};
    C centre{}; ///< of a flat or narrow face; there c and delta belong to Y - centre
};

/// Gauss-Jordan elimination of [Y | 1] with complete pivoting in Y. Each entry carries the size
/// of the terms that made it, and is zero if it is only their rounding.
template <class R> class Elimination {
    using C = Exact<R>;

  public:
    template <class Entry> Elimination(Mask face, Entry entry) {
        for (std::size_t i = 0; i < max_lines; ++i) {
            if (has(face, i)) {
                lines_[n_++] = i;
            }
        }
        rows_.resize(n_);
        for (std::size_t i = 0; i < n_; ++i) {
            for (std::size_t k = 0; k <= n_; ++k) {
                rows_[i].entry[k] = k < n_ ? entry(lines_[i], lines_[k]) : exact<R>(1);
                rows_[i].bound[k] = size_of(rows_[i].entry[k]);
            }
        }
        free_ = bit(n_) - 1;
        while (pivot()) {
        }
    }

    /// Fills c, g and delta.
    void solve(Face<C>& face) const {
        const bool solvable = std::ranges::all_of(rows_, [&](const Row& row) {
            return row.pivot || size_of(row.entry[n_]) <= 0x1p8 * noise * row.bound[n_];
        });
        if (solvable) {
            take(n_, face);
            face.delta = exact<R>(1);
            return;
        }
        // (1, ..., 1) is outside the range of Y: take the null vector with the best g.
        double best = -1;
        for (std::size_t k = 0; k < n_; ++k) {
            if (has(free_, k)) {
                Face<C> null = face;
                const double size = take(k, null);
                if (const double quality = size_of(null.g) / size; quality > best) {
                    best = quality;
                    face = null;
                }
            }
        }
    }

  private:
    static constexpr double noise = is_native<R>       ? 0x1p-100
                                    : bits_of<R> < 300 ? 0x1p-206
                                                       : 0x1p-418;

    struct Row {
        std::array<C, max_lines + 1> entry{};
        std::array<double, max_lines + 1> bound{};
        std::optional<std::size_t> pivot;
        C inverse{}; ///< of the pivot
    };

    bool pivot() {
        double largest = 0;
        Row* chosen = nullptr;
        std::size_t column = 0;
        for (Row& row : rows_) {
            for (std::size_t k = 0; !row.pivot && k < n_; ++k) {
                if (has(free_, k) && size_of(row.entry[k]) > largest) {
                    largest = size_of(row.entry[k]);
                    chosen = &row;
                    column = k;
                }
            }
        }
        if (chosen == nullptr) {
            return false;
        }
        chosen->pivot = column;
        chosen->inverse = exact<R>(1) / chosen->entry[column];
        free_ &= ~bit(column);
        for (Row& row : rows_) {
            if (&row != chosen && !row.entry[column].is_zero()) {
                subtract(row, *chosen, column);
            }
        }
        return true;
    }

    void subtract(Row& row, const Row& source, std::size_t column) const {
        const C ratio = row.entry[column] * source.inverse;
        const double weight = size_of(ratio);
        const double slack =
            (row.bound[column] + weight * source.bound[column]) * size_of(source.inverse);
        for (std::size_t k = 0; k <= n_; ++k) {
            if ((k == n_ || has(free_, k)) && !source.entry[k].is_zero()) {
                row.entry[k] = row.entry[k] - ratio * source.entry[k];
                row.bound[k] += weight * source.bound[k] + slack * size_of(source.entry[k]);
                if (size_of(row.entry[k]) <= noise * row.bound[k]) {
                    row.entry[k] = C();
                }
            }
        }
    }

    /// Sets c and g from the right-hand side, or from a free column. Returns sum |c_i|.
    double take(std::size_t column, Face<C>& face) const {
        face.c.fill(C());
        if (column < n_) {
            face.c[lines_[column]] = exact<R>(-1);
        }
        for (const Row& row : rows_) {
            if (row.pivot) {
                face.c[lines_[*row.pivot]] = row.entry[column] * row.inverse;
            }
        }
        double size = 0;
        face.g = C();
        face.shape.children = 0;
        for (std::size_t i = 0; i < max_lines; ++i) {
            if (!face.c[i].is_zero()) {
                face.g += face.c[i];
                face.shape.children |= bit(i);
                size += size_of(face.c[i]);
            }
        }
        return size;
    }

    std::size_t n_ = 0;
    std::array<std::size_t, max_lines> lines_{};
    std::vector<Row> rows_;
    Mask free_ = 0; ///< the columns without a pivot
};

/// The faces of one loop, each solved when first asked for. They belong to Y in units of
/// 2^exponent / stretch, in which its largest entry is near 1.
template <class R> class Faces {
    using C = Exact<R>;
    using Kind = Shape::Kind;

  public:
    Faces(const Loop& loop, double stretch)
        : lines_(loop.lines), stretch_(stretch), faces_(bit(loop.lines)) {
        double largest = 0;
        for (const Wide& entry : loop.cayley) {
            largest = std::max(largest, size_of(entry));
        }
        exponent_ = largest > 0 ? std::ilogb(largest) : 0;
        for (const Wide& entry : loop.cayley) {
            const Wide scaled(times_two_to(entry.re, -exponent_),
                              times_two_to(entry.im, -exponent_));
            cayley_.push_back(exact<R>(scaled) * exact<R>(stretch));
        }
        for (const auto [i, k] : loop.thresholds) {
            const C product = cayley_[i * lines_ + i] * cayley_[k * lines_ + k];
            cayley_[i * lines_ + k] = cayley_[k * lines_ + i] = C{-root_of(product.re)};
        }
    }

    [[nodiscard]] int exponent() const { return exponent_; }
    [[nodiscard]] double stretch() const { return stretch_; }
    [[nodiscard]] std::size_t size() const { return faces_.size(); }

    const Face<C>& operator[](Mask mask) {
        std::optional<Face<C>>& face = faces_[mask];
        if (!face) {
            face = solve(mask);
        }
        return *face;
    }

    /// Multiplies Y by `factor`, so that every number rounds in another way.
    void restretch(double factor) {
        const C by = exact<R>(factor);
        stretch_ *= factor;
        for (C& entry : cayley_) {
            entry = entry * by;
        }
        for (std::optional<Face<C>>& face : faces_) {
            if (!face) {
                continue;
            }
            for (C& part : face->c) {
                part = part.is_zero() ? part : part * by;
            }
            face->g = face->g * by;
            face->delta = face->delta * by * by;
            face->centre = face->centre * by;
            face->shape.scale *= factor;
            face->shape.radius *= factor;
            if (face->shape.singular) {
                *face->shape.singular *= factor;
            }
        }
    }

  private:
    template <class Visit> void each_entry(Mask mask, Visit visit) const {
        for (std::size_t i = 0; i < lines_; ++i) {
            for (std::size_t k = 0; has(mask, i) && k <= i; ++k) {
                if (has(mask, k)) {
                    visit(cayley_[i * lines_ + k]);
                }
            }
        }
    }

    Face<C> solve(Mask mask) {
        Face<C> face;
        const C* corner = nullptr;
        bool constant = true;
        each_entry(mask, [&](const C& entry) {
            corner = corner == nullptr ? &entry : corner;
            constant = constant && entry == *corner;
            face.shape.scale = std::max(face.shape.scale, size_of(entry));
        });
        if (face.shape.scale == 0) {
            return face;
        }
        if (constant || find_centre(mask, *corner, face)) {
            face.shape.kind = constant ? Kind::flat : Kind::narrow;
            face.centre = constant ? *corner : face.centre;
            face.shape.singular = -face.centre.value();
        }
        if (constant) {
            return face;
        }
        const bool narrow = face.shape.kind == Kind::narrow;
        Elimination<R>(mask, [&](std::size_t i, std::size_t k) {
            return narrow ? cayley_[i * lines_ + k] - face.centre : cayley_[i * lines_ + k];
        }).solve(face);
        if (!narrow) {
            face.shape.kind = face.delta.is_zero() ? Kind::soft : Kind::regular;
            if (!face.delta.is_zero() && size_of(face.delta) < 1e3 * size_of(face.g)) {
                face.shape.singular = -face.delta.value() / face.g.value();
            }
        }
        return face;
    }

    /// If the face is narrow, sets its centre and radius.
    bool find_centre(Mask mask, const C& corner, Face<C>& face) {
        const Complex first = corner.value();
        bool close = std::abs(first.imag()) < first.real() / 3;
        each_entry(mask, [&](const C& entry) {
            close = close && std::norm(entry.value() - first) < std::norm(first) / 5;
        });
        if (!close) {
            return false;
        }
        Complex low = 0;
        Complex high = 0;
        each_entry(mask, [&](const C& entry) {
            const Complex step = (entry - corner).value();
            low = {std::min(low.real(), step.real()), std::min(low.imag(), step.imag())};
            high = {std::max(high.real(), step.real()), std::max(high.imag(), step.imag())};
        });
        const C centre = corner + exact<R>((low + high) / 2.0);
        const double radius = std::abs(high - low) / 2;
        if (radius > narrow_radius * std::abs(centre.value())) {
            return false;
        }
        for (std::size_t i = 0; i < lines_; ++i) {
            if (has(mask, i) && !(*this)[mask & ~bit(i)].shape.is_expanded()) {
                return false;
            }
        }
        face.centre = centre;
        face.shape.radius = radius;
        return true;
    }

    std::size_t lines_;
    int exponent_ = 0;
    double stretch_;
    std::vector<C> cayley_;
    std::vector<std::optional<Face<C>>> faces_;
};

} // namespace dimreg::flowing
