// Where the integrand is singular: at the zeros of delta, on the faces whose stationary point lies
// inside. This needs only the polynomials, so it is known before anything is integrated.
#pragma once

#include <array>
#include <vector>

#include "methods/flow/two_loop/integrand.hpp"
#include "methods/flow/two_loop/mesh.hpp"

namespace dimreg::flowing {

/// A point of a threshold curve in the real plane.
struct Crossing {
    Cell::Place place;
    Arrow normal;      ///< of length 1, towards G > 0
    double offset = 0; ///< how far the widths of the masses have already moved the singularity
    double length = 0; ///< of the curve that it stands for
};

/// How far a cell of the contour is from the singularities.
struct Clearance {
    /// Per axis: the factor by which the coefficients of a polynomial fall, at least, per degree.
    std::array<double, 2> rates{};
    /// Per axis, for an end: whether it has a scale beyond the first few of its nodes.
    std::array<bool, 2> hidden{};
    /// Whether the contour passes a threshold on the wrong side.
    bool wrong = false;
};

/// The workspace of one thread.
class Surveyor {
  public:
    std::vector<Crossing> crossings(const BranchIntegrand& integrand, const Cell& cell);
    Clearance clearance(const BranchIntegrand& integrand, const Cell& cell);

  private:
    /// What is known of one face at one probe.
    struct Sample {
        Complex value;       ///< G at the stationary point
        bool inside = false; ///< whether the real part of that point lies in the face
        bool surely =
            false; ///< whether the point is also nearer to the real face than to its sides
    };

    void move_to(const BranchIntegrand& integrand, const std::array<Cx<double>, 3>& u);
    void move_to(const BranchIntegrand& integrand, Arrow position);
    [[nodiscard]] Complex value(const Sum& sum) const { return sum.at<double>(monomials_).value(); }
    [[nodiscard]] Sample sample(const Stationary& face) const;
    /// Whether the stationary point of a face is a singularity between two probes, near a real
    /// place.
    bool is_singular(const BranchIntegrand& integrand, std::size_t face, const Sample& before,
                     const Sample& after, Arrow place);
    std::optional<Crossing> locate(const BranchIntegrand& integrand, const Stationary& face,
                                   const Cell& cell, std::array<Cell::Place, 2> between,
                                   std::array<double, 2> deltas);

    std::array<Cx<double>, 3> x_;
    std::vector<Cx<double>> monomials_;
    std::vector<Sample> samples_; ///< [face][probe]
};

} // namespace dimreg::flowing
