// Homogeneous linear equations over any ring, by the minors of their rows. Nothing is divided, so
// exact numbers and polynomials stay exact.
#pragma once

#include <bit>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace dimreg {

/// T has +, -, * and is_zero(). The work doubles with each column.
template <class T> class Minors {
  public:
    /// A set of columns, one bit each.
    using Columns = unsigned;

    Minors(std::size_t columns, T one) : columns_(columns), minors_(std::size_t{1} << columns) {
        minors_[0] = std::move(one);
    }

    /// Adds an equation, unless it follows from those before.
    void add(std::span<const T> row) {
        bool independent = false;
        each_set(rank_ + 1, [&](Columns set) {
            T sum{};
            each_cofactor(set, [&](std::size_t column, const T& minor, bool odd) {
                if (!row[column].is_zero() && !minor.is_zero()) {
                    sum = odd ? sum - row[column] * minor : sum + row[column] * minor;
                }
            });
            independent = independent || !sum.is_zero();
            minors_[set] = std::move(sum);
        });
        rank_ += independent ? 1 : 0;
    }

    /// Calls visit(set, minor) for each set of columns that can be solved for.
    template <class Visit> void each_basis(Visit visit) const {
        each_set(rank_, [&](Columns set) {
            if (!minors_[set].is_zero()) {
                visit(set, minors_[set]);
            }
        });
    }

    /// The solution that is zero outside a basis and one further column, where it is not.
    [[nodiscard]] std::vector<T> solution(Columns basis, std::size_t further) const {
        std::vector<T> unknowns(columns_);
        each_cofactor(basis | 1U << further, [&](std::size_t column, const T& minor, bool odd) {
            unknowns[column] = odd ? T{} - minor : minor;
        });
        return unknowns;
    }

  private:
    template <class Visit> void each_set(std::size_t size, Visit visit) const {
        for (Columns set = (1U << size) - 1; set < minors_.size();) {
            visit(set);
            if (set == 0) {
                return;
            }
            const Columns raised = set + (set & (0U - set)); // the next with as many bits
            set = raised | ((set ^ raised) >> (2U + static_cast<unsigned>(std::countr_zero(set))));
        }
    }

    template <class Visit> void each_cofactor(Columns set, Visit visit) const {
        bool odd = false;
        for (Columns rest = set; rest != 0; rest &= rest - 1, odd = !odd) {
            const auto column = static_cast<std::size_t>(std::countr_zero(rest));
            visit(column, minors_[set & ~(1U << column)], odd);
        }
    }

    std::size_t columns_;
    std::size_t rank_ = 0;
    std::vector<T> minors_; ///< by set of columns, for as many of the independent rows
};

} // namespace dimreg
