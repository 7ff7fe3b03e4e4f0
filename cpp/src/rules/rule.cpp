#include "rules/rule.hpp"

namespace dimreg {

void Rule::scale(std::size_t node, Complex factor, double slope) {
    const std::span<Complex> series = weight(node);
    for (std::size_t k = terms; k-- > 0;) {
        Complex total = series[k];
        double power = 1;
        for (std::size_t j = 1; j <= k; ++j) {
            power *= slope / static_cast<double>(j);
            total += series[k - j] * power;
        }
        series[k] = total * factor;
    }
}

} // namespace dimreg
