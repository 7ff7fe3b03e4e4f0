// The integrand on the nodes of one cell, each at the precision that it needs.
//
// The rules of the ends amplify noise, and there the flow itself loses digits. Nine nodes get a
// control run, and the noise of the others is interpolated. Where that would matter, a node gets
// its own control run, and more bits if the noise is real.
#pragma once

#include <array>
#include <vector>

#include "accuracy/context.hpp"
#include "methods/flow/two_loop/inner.hpp"
#include "methods/flow/two_loop/mesh.hpp"

namespace dimreg::flowing {

using Precise = Cx<DoubleDouble>;

class Nodes {
  public:
    void evaluate(const BranchIntegrand& integrand, const Cell& cell,
                  std::array<const AxisRule*, 2> rules, std::size_t length, double allowed_noise,
                  Context& context);

    /// In the weighted sum, by power of eps.
    [[nodiscard]] std::vector<double> noise() const;
    /// The largest coefficient of the sum of the terms' sizes.
    [[nodiscard]] double bulk() const;

    std::vector<Precise> values; ///< [first axis][second axis][power of eps], with the Jacobian

  private:
    [[nodiscard]] Cell::Place offsets(std::size_t node) const;
    [[nodiscard]] Cx<double> measure(std::size_t node) const;
    [[nodiscard]] double size(std::size_t node) const;
    /// The sizes of a node's coefficients, in the weighted sum.
    [[nodiscard]] std::vector<double> weighted(std::size_t node,
                                               std::span<const double> sizes) const;
    [[nodiscard]] double impact(std::size_t node) const;
    std::span<double> noise_of(std::size_t node) {
        return std::span(noise_).subspan(node * length_, length_);
    }

    [[nodiscard]] Effort effort(std::size_t node, bool control) const {
        return {bits_[node], static_cast<int>(length_) - 1, control};
    }
    /// Takes one step towards `excess` times less noise. Returns whether there was one.
    bool improve(std::size_t node, double excess);
    void run_main(std::size_t node);
    void run_control(std::size_t node);
    void run_wide(std::size_t node, int bits);
    void interpolate_noise();

    const BranchIntegrand* integrand_ = nullptr;
    const Cell* cell_ = nullptr;
    std::array<const AxisRule*, 2> rules_{};
    std::size_t columns_ = 0;
    std::size_t length_ = 0;
    Context* context_ = nullptr;
    std::vector<double> rounding_; ///< as `values`: what the size of the terms alone implies
    std::vector<double> noise_;    ///< as `values`
    std::vector<bool> controlled_;
    std::vector<int> bits_;
    Inner<double> narrow_;
    Inner<DoubleDouble> wide_;
};

} // namespace dimreg::flowing
