#include "methods/sectors/sampler.hpp"

#include <algorithm>
#include <climits>
#include <utility>

#include "rules/lattice.hpp"
#include "series/measure.hpp"

namespace dimreg::sectors {
namespace {

/// With less time than this per sector, the first lattices are the smallest.
constexpr double hurried_seconds = 0.1;
constexpr double stretch_cost = 2e8; ///< so that its set-up does not count, and Ctrl-C is prompt
constexpr double packet_cost = 2e9;  ///< so that sending it to a worker does not count
constexpr std::size_t batch_stretches = 4096; ///< that are held at once, which bounds the memory

/// Of the summed sizes of the terms. Most of it is the rounding of the logarithms and powers.
constexpr double rounding = 0x1p-49;

/// A smoother map converges faster in the end, but starts with a larger variance. So each doubling
/// of the points per axis pays for one more derivative.
int smoothness_for(std::uint64_t size, std::size_t dimension) {
    const double doublings = std::log2(static_cast<double>(size)) /
                             static_cast<double>(std::max<std::size_t>(dimension, 1));
    return std::clamp(static_cast<int>(doublings - 0.6), 1, 4);
}

Estimate estimate_of(const Request& request, const Tally& tally, double size) {
    const Integral& integral = *request.integral;
    const double weight = integral.decomposition->sectors[request.sector].weight / size;
    const std::size_t length = tally.magnitudes.size();
    Estimate made{
        {}, {}, integral.converted(tally.magnitudes, weight * rounding / shifts), tally.off_sheet};
    made.values.resize(made.roundings.size());
    made.deviations.resize(made.roundings.size());
    std::vector<Series> all;
    all.reserve(shifts);
    for (std::size_t shift = 0; shift < shifts; ++shift) {
        all.push_back(
            integral.converted(std::span(tally.sums).subspan(shift * length, length), weight));
    }
    for (std::size_t k = 0; k < made.values.size(); ++k) {
        for (const Series& one : all) {
            made.values[k] += one.values()[k] / static_cast<double>(shifts);
        }
        double scale = 1e-300; // so that no square overflows
        for (const Series& one : all) {
            scale = std::max(scale, std::abs(one.values()[k] - made.values[k]));
        }
        for (const Series& one : all) {
            made.deviations[k] += std::norm((one.values()[k] - made.values[k]) / scale);
        }
        made.deviations[k] = scale * std::sqrt(made.deviations[k] / (shifts * (shifts - 1)));
    }
    return made;
}

} // namespace

Integral::Integral(Parametric parametric, std::shared_ptr<const Decomposition> sectors,
                   const Context& context)
    : integrand(std::move(parametric.integrand)), decomposition(std::move(sectors)),
      ratio(eps_ratio(context.options.convention)), wanted(context.options.order) {
    Normalisation normalisation = context.normalisation;
    normalisation.mu = 1; // the integrand has it
    factor = from_standard(parametric.prefactor, normalisation);
    order = wanted - factor.valuation();
    lowest = std::min(factor.valuation() - static_cast<int>(integrand.lines()) + 1, wanted);
}

Series Integral::converted(std::span<const Complex> bare, double weight) const {
    if (bare.empty()) {
        return Series::polynomial({}, wanted).window(lowest, wanted);
    }
    const Series series(order + 1 - static_cast<int>(bare.size()), {bare.begin(), bare.end()});
    return (series.rescaled(1 / ratio) * factor * weight).window(lowest, wanted);
}

std::vector<double> Integral::converted(std::span<const double> errors, double weight) const {
    if (errors.empty()) {
        return converted(std::span<const Complex>(), weight).errors();
    }
    const Series series(order + 1 - static_cast<int>(errors.size()),
                        std::vector<Complex>(errors.size()), {errors.begin(), errors.end()});
    return (series.rescaled(1 / ratio) * factor * weight).window(lowest, wanted).errors();
}

struct Sampler::Batch {
    std::vector<Stretch> stretches;
    std::vector<const Request*> requests; ///< of each stretch
    std::vector<std::size_t> owners;      ///< the numbers of those

    [[nodiscard]] double cost(std::size_t i) const {
        return requests[i]->cost * static_cast<double>(shifts * stretches[i].count);
    }
};

Sampler::Sampler(std::vector<Integral> all, Context own)
    : integrals(std::move(all)), context(std::move(own)),
      seeds_(context.is_check ? std::uint64_t{1} << 40U : 0) {
    double sectors = 0;
    for (const Integral& integral : integrals) {
        sectors += static_cast<double>(integral.decomposition->sectors.size());
    }
    const bool is_hurried = context.options.max_evaluations < 10'000'000 ||
                            context.options.max_seconds < hurried_seconds * sectors;
    first_level_ = is_hurried ? 0 : 4;
}

std::vector<Estimate> Sampler::sample(std::span<const Request> requests) {
    const double before = seconds_left();
    std::vector<Tally> tallies(requests.size());
    Batch batch;
    unfinished_ = requests.size();
    double evaluations = 0;
    const double left = context.evaluations_left();
    for (std::size_t i = 0; i < unfinished_; ++i) {
        evaluations += static_cast<double>(shifts * size_of(requests[i]));
        if (evaluations > left) {
            unfinished_ = i;
        } else {
            add_stretches(batch, requests[i], i, tallies);
        }
    }
    flush(batch, tallies);
    busy += before - seconds_left();
    std::vector<Estimate> estimates;
    estimates.reserve(unfinished_);
    for (std::size_t i = 0; i < unfinished_; ++i) {
        estimates.push_back(
            estimate_of(requests[i], tallies[i], static_cast<double>(size_of(requests[i]))));
    }
    return estimates;
}

std::uint64_t size_of(const Request& request) {
    return request.integral->integrand.lines() == 1 ? 1 : lattice_size(request.level);
}

void Sampler::add_stretches(Batch& batch, const Request& request, std::size_t owner,
                            std::vector<Tally>& tallies) {
    const Integral& integral = *request.integral;
    const std::size_t dimension = integral.integrand.lines() - 1;
    const std::uint64_t size = size_of(request);
    const auto [vector, fresh] = vectors_.try_emplace({request.level, dimension});
    if (fresh) {
        vector->second = generating_vector(size, dimension, context.runner);
    }
    const auto stride =
        Lanes::count *
        (1 + static_cast<std::uint64_t>(stretch_cost / (request.cost * shifts * Lanes::count)));
    Stretch stretch{
        integral.decomposition->rays_of(integral.decomposition->sectors[request.sector]),
        integral.deformation,
        integral.order,
        smoothness_for(size, dimension),
        size,
        vector->second,
        seeds_++};
    for (; stretch.first < size && owner < unfinished_; stretch.first += stride) {
        stretch.count = std::min(stride, size - stretch.first);
        batch.stretches.push_back(stretch);
        batch.requests.push_back(&request);
        batch.owners.push_back(owner);
        if (batch.stretches.size() == batch_stretches) {
            flush(batch, tallies);
        }
    }
}

void Sampler::flush(Batch& batch, std::vector<Tally>& tallies) {
    double cost = 0;
    for (std::size_t i = 0; i < batch.stretches.size(); ++i) {
        cost += batch.cost(i);
    }
    const bool is_shared = context.options.executor && cost > packet_cost;
    std::vector<std::optional<Tally>> found =
        is_shared ? share_out(batch) : std::vector<std::optional<Tally>>(batch.stretches.size());
    context.runner.for_each(found.size(), cost > 3e6, [&](std::size_t i, std::size_t /*worker*/) {
        if (!found[i] && has_time()) {
            found[i] =
                run(batch.requests[i]->integral->integrand, batch.stretches[i], context.runner);
            context.runner.tick(shifts * batch.stretches[i].count);
        }
    });
    for (std::size_t i = 0; i < found.size(); ++i) {
        if (found[i]) {
            tallies[batch.owners[i]].add(*found[i]);
            spent += batch.cost(i);
            points += shifts * batch.stretches[i].count;
        } else {
            unfinished_ = std::min(unfinished_, batch.owners[i]);
        }
    }
    batch = {};
}

/// What the executor does not return is left for this process.
std::vector<std::optional<Tally>> Sampler::share_out(const Batch& batch) {
    std::vector<std::vector<double>> packets;
    std::vector<std::size_t> firsts = {0};
    double cost = 0;
    for (std::size_t i = 1; i <= batch.stretches.size(); ++i) {
        cost += batch.cost(i - 1);
        if (i == batch.stretches.size() || cost > packet_cost ||
            batch.requests[i]->integral != batch.requests[i - 1]->integral) {
            packets.push_back(
                packed(batch.requests[i - 1]->integral->integrand,
                       std::span(batch.stretches).subspan(firsts.back(), i - firsts.back())));
            firsts.push_back(i);
            cost = 0;
        }
    }
    std::vector<std::optional<Tally>> found(batch.stretches.size());
    context.options.executor(packets, [&](std::size_t packet, std::span<const double> answer) {
        if (!answer.empty()) {
            std::size_t i = firsts.at(packet);
            for (Tally& tally : unpacked(answer, firsts.at(packet + 1) - i)) {
                context.runner.tick(shifts * batch.stretches[i].count);
                found[i++] = std::move(tally);
            }
        }
        context.runner.tick();
        return seconds_left() > 0;
    });
    return found;
}

} // namespace dimreg::sectors
