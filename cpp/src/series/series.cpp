#include "dimreg/series.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "support/text.hpp"

namespace dimreg {
namespace {

std::size_t length(int lowest, int order) {
    return static_cast<std::size_t>(std::max(order - lowest + 1, 0));
}

/// The series with coefficient and error `at(power)` from `lowest` through `order`.
template <class At> Series tabulate(int lowest, int order, At at) {
    lowest = std::min(lowest, order + 1);
    std::vector<Complex> values(length(lowest, order));
    std::vector<double> errors(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        std::tie(values[i], errors[i]) = at(lowest + static_cast<int>(i));
    }
    return {lowest, std::move(values), std::move(errors)};
}

/// How far x y can move when x moves by dx and y by dy.
double spread(Complex x, double dx, Complex y, double dy) {
    return (dy == 0 ? 0 : std::abs(x) * dy) + (dx == 0 ? 0 : dx * (std::abs(y) + dy));
}

/// The larger of two sizes; NaN wins, so that it cannot pass a tolerance.
double larger(double a, double b) { return std::isnan(a) || a > b ? a : b; }

} // namespace

Series::Series(int lowest, std::vector<Complex> values, std::vector<double> errors)
    : lowest_(lowest), values_(std::move(values)), errors_(std::move(errors)) {
    if (errors_.empty()) {
        errors_.resize(values_.size());
    }
    if (errors_.size() != values_.size()) {
        refuse("a series needs one error per coefficient");
    }
}

Series Series::polynomial(std::vector<Complex> coefficients, int order) {
    coefficients.resize(length(0, order));
    return {std::min(0, order + 1), std::move(coefficients)};
}

int Series::valuation() const {
    std::size_t i = 0;
    while (i < values_.size() && values_[i] == 0.0 && errors_[i] == 0) {
        ++i;
    }
    return lowest_ + static_cast<int>(i);
}

Complex Series::operator[](int power) const {
    if (power > order()) {
        throw std::out_of_range(text("the series is known through eps^", order(), ", not eps^",
                                     power, ": raise `order`"));
    }
    return power < lowest_ ? 0 : values_[static_cast<std::size_t>(power - lowest_)];
}

double Series::error(int power) const {
    static_cast<void>((*this)[power]);
    return power < lowest_ ? 0 : errors_[static_cast<std::size_t>(power - lowest_)];
}

double Series::largest() const {
    double result = 0;
    for (const Complex value : values_) {
        result = larger(result, std::abs(value));
    }
    return result;
}

double Series::largest_error() const {
    double result = 0;
    for (const double error : errors_) {
        result = larger(result, error);
    }
    return result;
}

Series Series::window(int lowest, int order) const {
    return tabulate(lowest, order, [&](int k) { return std::pair((*this)[k], error(k)); });
}

Series Series::shifted(int power) const { return {lowest_ + power, values_, errors_}; }

Series Series::rescaled(double factor) const {
    return tabulate(lowest_, order(), [&](int k) {
        const double scale = std::pow(factor, k);
        return std::pair((*this)[k] * scale, error(k) * std::abs(scale));
    });
}

Series operator+(const Series& a, const Series& b) {
    return tabulate(std::min(a.lowest(), b.lowest()), std::min(a.order(), b.order()),
                    [&](int k) { return std::pair(a[k] + b[k], a.error(k) + b.error(k)); });
}

Series operator-(const Series& a) { return a * -1.0; }

Series operator-(const Series& a, const Series& b) { return a + -b; }

Series operator*(const Series& a, Complex factor) {
    const double size = std::abs(factor);
    return tabulate(a.lowest(), a.order(),
                    [&](int k) { return std::pair(a[k] * factor, a.error(k) * size); });
}

Series operator*(Complex factor, const Series& a) { return a * factor; }

Series operator*(const Series& a, const Series& b) {
    const int first_a = a.valuation();
    const int first_b = b.valuation();
    const int order = std::min(a.order() + first_b, b.order() + first_a);
    return tabulate(a.lowest() + b.lowest(), order, [&](int k) {
        Complex value = 0;
        double error = 0;
        for (int i = first_a; i <= k - first_b; ++i) {
            value += a[i] * b[k - i];
            error += spread(a[i], a.error(i), b[k - i], b.error(k - i));
        }
        return std::pair(value, error);
    });
}

Series operator/(const Series& a, const Series& b) {
    const int first = b.valuation();
    if (first > b.order() || std::abs(b[first]) <= b.error(first)) {
        refuse("cannot divide by a series whose leading coefficient is zero within its error");
    }
    const double margin = std::abs(b[first]) - b.error(first);
    std::vector<Complex> values(length(first, b.order()));
    std::vector<double> errors(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
        Complex rest = k == 0 ? 1 : 0;
        double error = 0;
        for (std::size_t i = 0; i < k; ++i) {
            const int power = first + static_cast<int>(k - i);
            rest -= values[i] * b[power];
            error += spread(values[i], errors[i], b[power], b.error(power));
        }
        values[k] = rest / b[first];
        errors[k] = (error + std::abs(values[k]) * b.error(first)) / margin;
    }
    return a * Series(-first, std::move(values), std::move(errors));
}

} // namespace dimreg
