// A straight-line program of kernels over registers that each hold a batch of real numbers.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "tape/kernels.hpp"
#include "tape/sampler.hpp"

namespace dimreg {

class Program final : public Sampler {
  public:
    using Register = int;
    static constexpr Register none = -1;
    /// A complex number, or a real one if `im` is none.
    struct Pair {
        Register re = none;
        Register im = none;
    };

    Program(std::size_t variables, bool complex_input, bool with_angle);

    [[nodiscard]] Pair input(std::size_t variable) const { return inputs_[variable]; }
    [[nodiscard]] Register angle() const { return angle_; }
    /// Appends an instruction and returns the new register that holds its result.
    Register emit(kernels::Kernel kernel, std::span<const Register> in,
                  std::span<const double> constants);
    /// Ends the program: registers whose values are no longer needed are then used again.
    void finish(std::vector<Pair> outputs);

    [[nodiscard]] std::size_t outputs() const override { return outputs_.size(); }
    [[nodiscard]] double parallel_cost() const override;
    [[nodiscard]] std::unique_ptr<Batch> batch() const override;

  private:
    class Registers;
    struct Instruction {
        kernels::Kernel kernel;
        Register out;
        std::size_t first_operand;
        std::size_t operands;
        std::size_t first_constant;
    };

    std::vector<Pair> inputs_;
    std::vector<Pair> outputs_;
    Register angle_ = none;
    Register fixed_ = 0; ///< the registers below this one are inputs
    Register registers_ = 0;
    std::vector<Instruction> instructions_;
    std::vector<Register> operands_;
    std::vector<double> constants_;
};

} // namespace dimreg
