#pragma once

#include <complex>
#include <vector>

namespace dimreg {

using Complex = std::complex<double>;

/// A Laurent series in eps, known through `order()`, with an absolute error per coefficient.
/// Arithmetic adds errors linearly and keeps only the orders that are still known.
class Series {
  public:
    Series() = default;
    /// `values[i]` multiplies eps^(lowest + i). No `errors` means exact.
    Series(int lowest, std::vector<Complex> values, std::vector<double> errors = {});
    /// An exact polynomial c[0] + c[1] eps + ..., cut or padded to `order`.
    static Series polynomial(std::vector<Complex> coefficients, int order);

    [[nodiscard]] int lowest() const { return lowest_; }
    [[nodiscard]] int order() const { return lowest_ + static_cast<int>(values_.size()) - 1; }
    /// The first power whose coefficient is not an exact zero; order() + 1 if there is none.
    [[nodiscard]] int valuation() const;
    [[nodiscard]] const std::vector<Complex>& values() const { return values_; }
    [[nodiscard]] const std::vector<double>& errors() const { return errors_; }

    /// Zero below `lowest()`; throws std::out_of_range above `order()`.
    Complex operator[](int power) const;
    [[nodiscard]] double error(int power) const;
    [[nodiscard]] double largest() const;
    [[nodiscard]] double largest_error() const;

    /// The coefficients of eps^lowest ... eps^order.
    [[nodiscard]] Series window(int lowest, int order) const;
    /// This series times eps^power.
    [[nodiscard]] Series shifted(int power) const;
    /// This series with eps replaced by factor * eps.
    [[nodiscard]] Series rescaled(double factor) const;

  private:
    int lowest_ = 0;
    std::vector<Complex> values_;
    std::vector<double> errors_;
};

Series operator+(const Series& a, const Series& b);
Series operator-(const Series& a, const Series& b);
Series operator-(const Series& a);
Series operator*(const Series& a, const Series& b);
Series operator*(const Series& a, Complex factor);
Series operator*(Complex factor, const Series& a);
/// Throws InputError if the leading coefficient of `b` is zero within its error.
Series operator/(const Series& a, const Series& b);

} // namespace dimreg
