// The threshold curves in the real plane.
//
// The resolvents are singular in t only at the stationary values -delta / g of the faces whose
// stationary point lies inside. So the inner integral is singular just where such a value reaches
// t = 0. It does that in one of three ways:
//  - delta changes sign;
//  - the point enters its face through a facet on which G vanishes. Then c_i changes sign, and
//    delta has a double zero;
//  - g changes sign, together with a double zero of delta.
// A soft face, and one with g = 0, has no stationary value that moves, and so brings no curve.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "methods/flow/two_loop/probes.hpp"

namespace dimreg::flowing {

/// A point of a threshold curve.
struct Crossing {
    Cell::Place place{};
    Arrow normal;         ///< of length 1, towards G > 0
    double offset = 0;    ///< how far imaginary parts have already moved the singularity
    double length = 0;    ///< of the curve that it stands for; 0 if another face has the same
    double steepness = 0; ///< of G along the normal
    std::array<float, max_lines> point{}; ///< the stationary point, by line
};

/// The workspace of one thread.
class Tracer {
  public:
    std::vector<Crossing> crossings(const Landscape& landscape, const Cell& cell);

  private:
    using Segment = std::array<Cell::Place, 2>;
    /// One bit per line for c_i > 0, and then one for g and one for delta.
    using Signs = std::uint16_t;
    struct Root {
        Cell::Place place;
        Arrow direction; ///< in which the polynomial rises
        double shift;    ///< the complex zero is i times this further along it
    };
    struct Sample {
        Complex value; ///< G at the stationary point
        bool is_inside = true;
        std::array<float, max_lines> point{};
    };

    void take_signs(const std::vector<const Stationary*>& faces);
    void search(const Stationary& face, std::array<Signs, 2> signs, const Segment& segment);
    void move_to(Arrow real, Arrow imaginary = {});
    Cx<double> value(const Sum& sum);
    Sample sample(const Stationary& face);
    Root root_of(const Sum& sum, Segment segment);
    void add_simple(const Stationary& face, const Root& root);
    void add_double(const Stationary& face, const Root& root);

    Probes probes_;
    const Landscape* landscape_ = nullptr;
    const Cell* cell_ = nullptr;
    std::vector<Cx<double>> monomials_;
    std::vector<Signs> signs_; ///< [face][probe]
    std::vector<Crossing> found_;
};

} // namespace dimreg::flowing
