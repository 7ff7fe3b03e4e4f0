// The integrand on the nodes of one cell, each at the precision that it needs.
//
// The rules of the ends amplify noise, and there the flow itself loses digits. Eight nodes on the
// rim get a control run, and the noise of the others is interpolated. Where that would matter, a
// node gets its own control run, and more bits if the noise is real.
#pragma once

#include <array>
#include <vector>

#include "accuracy/context.hpp"
#include "methods/flow/two_loop/inner.hpp"
#include "methods/flow/two_loop/mesh.hpp"

namespace dimreg::flowing {

using Precise = Cx<DoubleDouble>;

struct Precision {
    int bits = 53;                   ///< of the first run
    double allowed_noise = HUGE_VAL; ///< in the weighted sum; if infinite, no node is controlled
};

class Nodes {
  public:
    void evaluate(const BranchIntegrand& integrand, const Cell& cell,
                  std::array<const AxisRule*, 2> rules, std::size_t length, Precision precision,
                  Runner& runner);

    /// In the weighted sum, by power of eps.
    [[nodiscard]] std::vector<double> noise() const;
    /// Per axis: the logarithm of the factor by which the rounding grows from the first node to the
    /// last, against the value that the rule expects there.
    [[nodiscard]] std::array<double, 2> losses() const;
    /// The sum of the terms' sizes, by power of eps.
    [[nodiscard]] std::vector<double> bulk() const;

    std::vector<Precise> values; ///< [first axis][second axis][power of eps], with the Jacobian
    double runs = 0;             ///< the work, in runs of one node in double

  private:
    using List = std::span<const std::size_t>;

    [[nodiscard]] Cell::Place offsets(std::size_t node) const;
    [[nodiscard]] Cx<double> measure(std::size_t node) const;
    [[nodiscard]] double rounding(std::size_t node) const;
    /// Turns the sizes of a node's coefficients into those in the weighted sum.
    void weigh(std::size_t node, std::span<double> sizes) const;
    [[nodiscard]] double impact(std::size_t node) const;
    std::span<double> noise_of(std::size_t node) {
        return std::span(noise_).subspan(node * length_, length_);
    }

    /// Calls take(place in `values`, value, bulk) with the results.
    template <class R, class Take> void run(Inner<R>& inner, List nodes, Effort effort, Take take);
    void run_main(List nodes, int bits);
    void run_control(List nodes, int bits);
    void run_wide(List nodes, int bits);
    void interpolate_noise();
    /// Takes the noisiest nodes one step further. Returns whether there was any to take.
    bool improve(double allowed_noise);

    Inner<double> narrow_;
    Inner<DoubleDouble> wide_;
    const BranchIntegrand* integrand_ = nullptr;
    const Cell* cell_ = nullptr;
    std::array<const AxisRule*, 2> rules_{};
    std::size_t columns_ = 0;
    std::size_t length_ = 0;
    Runner* runner_ = nullptr;
    std::vector<double> rounding_; ///< as `values`: what the size of the terms alone implies
    std::vector<double> noise_;    ///< as `values`
    std::vector<bool> controlled_;
    std::vector<int> bits_;
};

} // namespace dimreg::flowing
