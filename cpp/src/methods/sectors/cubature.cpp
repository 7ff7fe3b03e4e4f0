#include <algorithm>
#include <utility>

#include "methods/sectors/allocation.hpp"
#include "methods/sectors/contour_choice.hpp"
#include "quadrature/handover.hpp"

namespace dimreg::sectors {
namespace {

/// Cubature takes points on the boundary, where a subtraction is 0 / 0. What lies beyond this is
/// below 1e-14 of the axis, once the map has pressed it together.
constexpr double margin = 1e-4;
constexpr int smoothness = 3;

/// One sector as a function on the unit cube, in the user's convention.
class CubeSector {
  public:
    CubeSector(const Integral& integral, const Decomposition::Sector& sector)
        : own_(integral.integrand, integral.decomposition->rays_of(sector), integral.deformation,
               integral.order),
          terms_(static_cast<std::size_t>(integral.wanted - integral.lowest + 1)) {
        for (std::size_t k = 0; k < own_.series.size(); ++k) { // the conversion is linear
            std::vector<Complex> unit(own_.series.size());
            unit[k] = 1;
            images_.push_back(integral.converted(unit, sector.weight).values());
        }
    }

    void operator()(std::size_t count, const double* points, Complex* values) {
        const std::size_t dimension = own_.dimension();
        std::vector<Lanes> x(dimension);
        std::vector<Lanes> weights(dimension);
        std::fill_n(values, count * terms_, 0);
        for (std::size_t first = 0; first < count && !own_.off_sheet; first += Lanes::count) {
            for (std::size_t k = 0; k < dimension; ++k) {
                x[k] = Lanes::of([&](std::size_t i) {
                    return std::clamp(points[std::min(first + i, count - 1) * dimension + k],
                                      margin, 1 - margin);
                });
                periodise(smoothness, x[k], weights[k]);
            }
            own_.evaluate(x, weights);
            for (std::size_t at = 0; at < std::min(Lanes::count, count - first) * terms_; ++at) {
                for (std::size_t n = 0; n < images_.size() && !own_.off_sheet; ++n) {
                    values[first * terms_ + at] +=
                        images_[n][at % terms_] *
                        Complex(own_.series[n].re[at / terms_], own_.series[n].im[at / terms_]);
                }
            }
        }
    }

    [[nodiscard]] bool is_off_sheet() const { return own_.off_sheet; }

  private:
    Subtracted own_;
    std::size_t terms_;
    std::vector<std::vector<Complex>> images_;
};

/// Nothing if the contour has proved wrong.
std::optional<Series> integral_of(const Integral& integral, double allowed,
                                  std::size_t& sectors_left, Context& context) {
    Series sum = Series::polynomial({}, integral.wanted).window(integral.lowest, integral.wanted);
    const Errors errors(sum.values().size(), allowed);
    for (const Decomposition::Sector& sector : integral.decomposition->sectors) {
        CubeSector cube(integral, sector);
        const auto sample = [&](std::size_t /*run*/, std::size_t count, const double* points,
                                Complex* values) {
            cube(count, points, values);
            context.runner.tick(count);
        };
        const double points =
            context.budget() / static_cast<double>(std::max<std::size_t>(sectors_left--, 1));
        Approximation found = cube_integral(sample, integral.integrand.lines() - 1, errors, points,
                                            context.options.integrator, context)
                                  .best;
        if (cube.is_off_sheet()) {
            return std::nullopt;
        }
        sum = sum + Series(integral.lowest, std::move(found.values), std::move(found.errors));
    }
    return sum;
}

bool has_no_axis(const Integral& integral) { return integral.integrand.lines() == 1; }

/// `first` is a rough value.
Result cubed(Result first, Sampler& sampler) {
    std::vector<Integral>& integrals = sampler.integrals;
    Context& context = sampler.context;
    std::size_t sectors = 0;
    std::ranges::for_each(integrals, [&](const Integral& integral) {
        sectors += integral.decomposition->sectors.size();
    });
    const double allowed = 0.9 * context.tolerance(first.series) / static_cast<double>(sectors);
    Series sum = context.zero(Method::sectors).series;
    for (Integral& integral : integrals) {
        std::optional<Series> part;
        if (has_no_axis(integral)) {
            const Request request{&integral, 0, 0, 1};
            for (const Estimate& exact : sampler.sample({&request, 1})) {
                part = {integral.lowest, exact.values, exact.roundings};
            }
        } else {
            part = integral_of(integral, allowed, sectors, context);
            while (!part && retreat(integral, sampler, context.options)) {
                part = integral_of(integral, allowed, sectors, context);
            }
        }
        if (!part) {
            pronounce(first, Cause::pinched);
            return first;
        }
        sum = sum + *part;
    }
    Result result = context.result(Method::sectors, trimmed(sum, context.normalisation.loops));
    result.integrator = context.options.integrator;
    pronounce(result, context.is_met(result.series) ? Cause::met : context.limit(),
              context.is_met(result.series) ? ""
                                            : "cubature ran out of time, evaluations or memory: "
                                              "the integrator \"lattice\" is far faster");
    return result;
}

/// Lattices tell the size of the integral, which sets the tolerance of each sector.
class Cubed : public Job {
  public:
    explicit Cubed(const std::shared_ptr<Sampler>& sampler)
        : sampler_(sampler), lattices_(by_lattices(sampler)) {}

  private:
    void advance(Aims aims) override {
        // The lattices are also the check of cubature, and exact without an axis.
        const bool suffice =
            sampler_->context.is_check || std::ranges::all_of(sampler_->integrals, has_no_axis);
        if (suffice || lattices_->is_open()) {
            const Aim rough{std::max(aims[0].rtol, 0.03), aims[0].atol};
            lattices_->step(suffice ? aims : Aims(&rough, 1));
            follow(*lattices_);
            results = lattices_->results;
            is_exhausted = lattices_->is_exhausted;
            if (!suffice && !results.empty() && results[0].cause == Cause::met) {
                pronounce(results[0], Cause::time);
            }
            return;
        }
        sampler_->context.aim = aims[0];
        Result found = cubed(results[0], *sampler_);
        is_exhausted = found.cause == Cause::time;
        if (!found.converged && error_of(results[0].series) < error_of(found.series)) {
            found.series = results[0].series;
        }
        results = {std::move(found)};
    }

    std::shared_ptr<Sampler> sampler_;
    JobPtr lattices_;
};

} // namespace

JobPtr by_cubature(const std::shared_ptr<Sampler>& sampler) {
    return std::make_unique<Cubed>(sampler);
}

} // namespace dimreg::sectors
