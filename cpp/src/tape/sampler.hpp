// Batched evaluation, as the methods see it: a compiled tape and a black box look alike.
#pragma once

#include <complex>
#include <cstddef>
#include <memory>

namespace dimreg {

/// One number per point of a batch, split into real and imaginary parts. A null `im` means real.
struct Column {
    double* re = nullptr;
    double* im = nullptr;

    std::complex<double> operator[](std::size_t index) const {
        return {re[index], im != nullptr ? im[index] : 0};
    }
};

/// The scratch space of one thread: fill the inputs, run, read the outputs.
class Batch {
  public:
    Batch() = default;
    Batch(const Batch&) = delete;
    Batch(Batch&&) = delete;
    Batch& operator=(const Batch&) = delete;
    Batch& operator=(Batch&&) = delete;
    virtual ~Batch() = default;

    [[nodiscard]] virtual std::size_t capacity() const = 0;
    /// The columns stay where they are, and a run leaves the inputs unchanged.
    virtual Column input(std::size_t variable) = 0;
    /// The angle by which each point is turned off the real axis, if fractional powers are
    /// continued along it; else null.
    virtual double* angle() = 0;
    virtual void run(std::size_t count) = 0;
    virtual Column output(std::size_t index) = 0;
};

/// A function of some variables, for either real or complex values of them.
class Sampler {
  public:
    Sampler() = default;
    Sampler(const Sampler&) = delete;
    Sampler(Sampler&&) = delete;
    Sampler& operator=(const Sampler&) = delete;
    Sampler& operator=(Sampler&&) = delete;
    virtual ~Sampler() = default;

    [[nodiscard]] virtual std::size_t outputs() const = 0;
    /// Roughly the nanoseconds per point; 0 if batches must not run side by side.
    [[nodiscard]] virtual double parallel_cost() const = 0;
    /// The sampler must outlive the batch.
    [[nodiscard]] virtual std::unique_ptr<Batch> batch() const = 0;
};

} // namespace dimreg
