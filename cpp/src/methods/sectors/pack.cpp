// Jobs and their tallies as plain numbers. They live only while one integral runs, between two
// copies of the same library, and the first number says which.
#include <algorithm>
#include <functional>
#include <limits>
#include <type_traits>

#include "methods/sectors/stretch.hpp"
#include "support/text.hpp"

namespace dimreg::sectors {
namespace {

constexpr double version = 1;

/// Writes a value, or reads it if there is input. So each structure is listed only once.
class Stream {
  public:
    Stream() = default;
    explicit Stream(std::span<const double> input) : input_(input), reads_(true) {}

    template <class T>
        requires std::is_arithmetic_v<T>
    void operator()(T& value) {
        if (!reads_) {
            output.push_back(static_cast<double>(value));
            return;
        }
        if (input_.empty() ||
            (!std::is_floating_point_v<T> &&
             !(input_[0] >= 0 &&
               input_[0] <= static_cast<double>(std::numeric_limits<T>::max())))) {
            refuse("the work of an executor was damaged on its way");
        }
        value = static_cast<T>(input_[0]);
        input_ = input_.subspan(1);
    }
    template <class T, std::size_t N> void operator()(std::array<T, N>& values) {
        std::ranges::for_each(values, std::ref(*this));
    }
    template <class T> void operator()(std::vector<T>& values) {
        auto size = static_cast<std::uint32_t>(values.size());
        (*this)(size);
        values.resize(reads_ ? std::min<std::size_t>(size, input_.size() + 1) : size);
        std::ranges::for_each(values, std::ref(*this));
    }
    void operator()(Complex& z) {
        std::array parts = {z.real(), z.imag()};
        (*this)(parts);
        z = {parts[0], parts[1]};
    }
    void operator()(Exponent& exponent) { each(exponent.a, exponent.b); }
    void operator()(Summand& summand) { each(summand.degrees, summand.eps, summand.coefficient); }
    void operator()(Integrand& own) { each(own.powers, own.polynomials, own.exponents, own.slope); }
    void operator()(Tally& tally) { each(tally.sums, tally.magnitudes, tally.off_sheet); }
    void operator()(Stretch& stretch) {
        std::array signed_numbers = {stretch.deformation.value_or(-1),
                                     static_cast<double>(stretch.order)};
        each(stretch.rays, signed_numbers, stretch.smoothness, stretch.size, stretch.vector,
             stretch.seed, stretch.first, stretch.count);
        stretch.deformation =
            signed_numbers[0] < 0 ? std::nullopt : std::optional(signed_numbers[0]);
        stretch.order = static_cast<int>(signed_numbers[1]);
    }

    template <class... T> void each(T&... values) { ((*this)(values), ...); }

    std::vector<double> output;

  private:
    std::span<const double> input_;
    bool reads_ = false;
};

} // namespace

std::vector<double> packed(const Integrand& integrand, std::span<const Stretch> stretches) {
    double own = version;
    Integrand copy = integrand;
    std::vector<Stretch> all(stretches.begin(), stretches.end());
    Stream stream;
    stream.each(own, copy, all);
    return std::move(stream.output);
}

std::vector<double> run_packed(std::span<const double> work) {
    if (work.empty() || work[0] != version) {
        refuse("a worker has another version of dimreg");
    }
    Integrand integrand;
    std::vector<Stretch> stretches;
    Stream(work.subspan(1)).each(integrand, stretches);
    Runner runner(1, nullptr);
    std::vector<Tally> tallies(stretches.size());
    std::ranges::transform(stretches, tallies.begin(),
                           [&](const Stretch& stretch) { return run(integrand, stretch, runner); });
    Stream stream;
    stream(tallies);
    return std::move(stream.output);
}

std::vector<Tally> unpacked(std::span<const double> answer, std::size_t stretches) {
    std::vector<Tally> tallies;
    Stream{answer}(tallies);
    if (tallies.size() != stretches) {
        refuse("an executor has returned the answer to other work");
    }
    return tallies;
}

} // namespace dimreg::sectors
