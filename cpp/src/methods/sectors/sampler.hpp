// Runs lattices on the sectors of all terms: on threads, or on the executor of the options.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "accuracy/context.hpp"
#include "methods/sectors/decompose.hpp"
#include "methods/sectors/stretch.hpp"

namespace dimreg::sectors {

/// An operation takes about this long with vector instructions.
inline constexpr double seconds_per_cost = 1e-10;

/// One fraction, ready to be integrated.
struct Integral {
    Integral(Parametric parametric, std::shared_ptr<const Decomposition> sectors,
             const Context& context);

    /// A series of one sector, from eps^-poles on, with the prefactor and in the user's convention.
    [[nodiscard]] Series converted(std::span<const Complex> bare, double weight) const;
    /// The same for errors.
    [[nodiscard]] std::vector<double> converted(std::span<const double> errors,
                                                double weight) const;

    Integrand integrand;
    std::shared_ptr<const Decomposition> decomposition;
    Series factor;
    double ratio; ///< of the user's eps to the standard one
    int order;    ///< that the sectors need
    int wanted;   ///< the order of the result
    int lowest;   ///< the power at which every converted series starts
    std::optional<double> deformation;
};

/// One lattice on one sector.
struct Request {
    const Integral* integral = nullptr;
    std::size_t sector = 0;
    int level = 0;

    double cost = 0; ///< of one point
};

/// The points of its lattice.
std::uint64_t size_of(const Request& request);

/// In the user's convention, from the integral's lowest power on.
struct Estimate {
    std::vector<Complex> values;
    std::vector<double> deviations; ///< the standard deviation of each value
    std::vector<double> roundings;
    bool off_sheet = false;
};

class Sampler {
  public:
    Sampler(std::vector<Integral> all, Context own);

    /// The estimates of as many of the requests, in their order, as the limits allow.
    std::vector<Estimate> sample(std::span<const Request> requests);

    /// Of the lattices that choose the contour and give the first estimate.
    [[nodiscard]] int first_level() const { return first_level_; }
    /// No stretch starts after that. Most tolerances are out of reach in many dimensions, so a call
    /// that sets no limit has only the usual minute.
    [[nodiscard]] double seconds_left() const {
        return is_plain(context.options) ? plain_seconds - context.runner.elapsed()
                                         : std::min(context.seconds_left(), 1e9);
    }
    /// The way to the first estimate may go on into the grace of the runner.
    [[nodiscard]] bool has_time() const {
        return seconds_left() > 0 || (!has_estimate && !is_plain(context.options));
    }

    bool has_estimate = false;
    std::vector<Integral> integrals;
    Context context;
    /// The cost that has been spent, and the seconds that it took.
    double spent = 0;
    double busy = 0;
    std::uint64_t points = 0;

  private:
    struct Batch;

    void add_stretches(Batch& batch, const Request& request, std::size_t owner,
                       std::vector<Tally>& tallies);
    void flush(Batch& batch, std::vector<Tally>& tallies);
    std::vector<std::optional<Tally>> share_out(const Batch& batch);

    std::uint64_t seeds_;
    int first_level_ = 0;
    std::size_t unfinished_ = 0; ///< the first request of which a stretch was not run
    std::map<std::pair<int, std::size_t>, std::vector<std::uint64_t>>
        vectors_; ///< by level and dimension
};

} // namespace dimreg::sectors
