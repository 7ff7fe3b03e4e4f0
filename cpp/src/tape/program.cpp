#include "tape/program.hpp"

#include <algorithm>
#include <utility>

namespace dimreg {
namespace {

/// 28 kB: the registers of a batch stay in a first-level cache of 32 kB, or else in the second.
constexpr std::size_t cache_doubles = 3600;
/// Eight of the widest vectors. With fewer, the call of each kernel would outweigh its work.
constexpr std::size_t shortest_batch = 64;
constexpr std::size_t longest_batch = 512;
constexpr std::size_t cache_line = 8; // doubles

} // namespace

class Program::Registers final : public Batch {
  public:
    explicit Registers(const Program& program) : program_(&program) {
        const auto count = static_cast<std::size_t>(program.registers_);
        capacity_ = std::clamp(cache_doubles / count / 32 * 32, shortest_batch, longest_batch);
        storage_.resize(count * (capacity_ + cache_line) + cache_line);
        void* start = storage_.data();
        std::size_t space = storage_.size() * sizeof(double);
        first_ = static_cast<double*>(std::align(cache_line * sizeof(double), 1, start, space));
        for (const Register operand : program.operands_) {
            operands_.push_back(at(operand));
        }
    }

    [[nodiscard]] std::size_t capacity() const override { return capacity_; }
    Column input(std::size_t variable) override { return column(program_->inputs_[variable]); }
    double* angle() override { return at(program_->angle_); }
    Column output(std::size_t index) override { return column(program_->outputs_[index]); }

    void run(std::size_t count) override {
        for (const Instruction& step : program_->instructions_) {
            step.kernel(count, at(step.out), operands_.data() + step.first_operand,
                        program_->constants_.data() + step.first_constant);
        }
    }

  private:
    double* at(Register index) {
        return index == none ? nullptr
                             : first_ + static_cast<std::size_t>(index) * (capacity_ + cache_line);
    }
    Column column(Pair pair) { return {at(pair.re), at(pair.im)}; }

    const Program* program_;
    std::size_t capacity_;
    std::vector<double> storage_;
    double* first_;
    std::vector<const double*> operands_;
};

Program::Program(std::size_t variables, bool complex_input, bool with_angle) : inputs_(variables) {
    for (Pair& input : inputs_) {
        input.re = registers_++;
        input.im = complex_input ? registers_++ : none;
    }
    angle_ = with_angle ? registers_++ : none;
    fixed_ = registers_;
}

Program::Register Program::emit(kernels::Kernel kernel, std::span<const Register> in,
                                std::span<const double> constants) {
    instructions_.push_back({kernel, registers_, operands_.size(), in.size(), constants_.size()});
    operands_.insert(operands_.end(), in.begin(), in.end());
    constants_.insert(constants_.end(), constants.begin(), constants.end());
    return registers_++;
}

void Program::finish(std::vector<Pair> outputs) {
    outputs_ = std::move(outputs);
    const auto index = [](Register r) { return static_cast<std::size_t>(r); };
    std::vector<int> readers(index(registers_));
    for (const Register operand : operands_) {
        ++readers[index(operand)];
    }
    for (const Pair& output : outputs_) {
        ++readers[index(output.re)];
        ++readers[index(output.im == none ? output.re : output.im)];
    }

    std::vector<Register> place(readers.size());
    std::vector<Register> vacant;
    for (registers_ = 0; registers_ < fixed_; ++registers_) {
        place[index(registers_)] = registers_;
    }
    for (Instruction& step : instructions_) {
        if (vacant.empty()) {
            vacant.push_back(registers_++);
        }
        step.out = place[index(step.out)] = vacant.back();
        vacant.pop_back();
        for (Register& operand : std::span(operands_).subspan(step.first_operand, step.operands)) {
            if (--readers[index(operand)] == 0 && operand >= fixed_) {
                vacant.push_back(place[index(operand)]);
            }
            operand = place[index(operand)];
        }
    }
    for (Pair& output : outputs_) {
        output = {place[index(output.re)], output.im == none ? none : place[index(output.im)]};
    }
}

double Program::parallel_cost() const {
    return 1 + 0.25 * static_cast<double>(instructions_.size());
}

std::unique_ptr<Batch> Program::batch() const { return std::make_unique<Registers>(*this); }

} // namespace dimreg
