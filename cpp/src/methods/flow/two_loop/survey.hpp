// How far a cell of the contour is from the singularities: the zeros of delta, on the faces whose
// stationary point lies inside. This needs only the polynomials, so it is known before anything is
// integrated.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "methods/flow/two_loop/probes.hpp"

namespace dimreg::flowing {

struct Clearance {
    /// Per axis: the factor by which the coefficients of a polynomial fall, at least, per degree.
    std::array<double, 2> rates{};
    /// Per axis, for an end: whether it has a scale beyond the first few of its nodes.
    std::array<bool, 2> hidden{};
    /// Whether the contour passes a threshold on the wrong side.
    bool wrong = false;
    /// Whether G is real and nowhere negative, so that the inner integrals are real.
    bool is_real = false;
};

/// The workspace of one thread.
class Surveyor {
  public:
    Clearance clearance(const Landscape& landscape, const Cell& cell);

  private:
    /// What is known of one face at a pack of probes.
    struct Samples {
        Probes::Z value;     ///< G at the stationary point
        Pack<double> inside; ///< positive if that point may be singular, or its real part is inside
        Pack<double> singular; ///< positive if it is singular on the sheet of the contour
    };

    /// Which stationary points count.
    enum class Test : std::uint8_t { nearly, inside, singular };

    void take_samples(const Landscape& landscape);
    /// Sets `logs_` and `inside_` from one face. Returns whether it is inside at any probe.
    bool unpack(std::span<const Samples> samples, Test test);
    Clearance assess(const Landscape& landscape, const Cell& cell, Test test);
    [[nodiscard]] bool passes_wrongly(std::span<const Samples> samples) const;

    Probes probes_;
    std::vector<Samples> samples_; ///< [face][pack]; the last face is U
    std::vector<Complex> logs_;
    std::vector<char> inside_;
};

} // namespace dimreg::flowing
