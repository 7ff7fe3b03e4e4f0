// A black box as a function of the variables of a piece.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "dimreg/black_box.hpp"
#include "methods/contour/one_loop/anchors.hpp"
#include "methods/contour/one_loop/centres.hpp"

namespace dimreg {

/// Turns the variables of a chart into the user's five components. The externals of the placement
/// must be the four unit vectors.
class Embedding {
  public:
    Embedding(const Placement& placement, const Chart& chart);

    [[nodiscard]] std::size_t span_dim() const { return axes_.size(); }
    /// The part of l outside the span lies along the fifth axis.
    FiveVector operator()(std::span<const Complex> variables) const;

  private:
    using Components = std::array<Complex, 4>;

    Components origin_{};
    std::vector<Components> axes_;
    double unit_;
    bool padded_; ///< whether the span is empty, and the one axis only nominal
};

struct BlackBoxSampling {
    const BlackBox* black_box;
    Embedding embedding;
    bool mirrored = false; ///< whether to average over the sign of the fifth component
    /// The complex sampler of the share, and then of each line.
    std::shared_ptr<const Sampler> geometry = nullptr;
    int derivative = 0; ///< by l.l, taken on a Cauchy circle
    /// With a derivative: the size of |l|^dim f that matters, against which analyticity is checked.
    double peak = 0;
    int dim = 4;

    /// The calls of the black box per point.
    [[nodiscard]] int calls() const;
};

std::shared_ptr<const Sampler> black_box_sampler(BlackBoxSampling sampling, bool complex_input);

} // namespace dimreg
