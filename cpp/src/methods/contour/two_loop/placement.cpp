#include "methods/contour/two_loop/placement.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinematics/shells.hpp"
#include "support/minimise.hpp"
#include "support/objection.hpp"

namespace dimreg::two_loops {
namespace {

/// |Im(k - P)| / Re m from which on a line counts as on its threshold.
constexpr double highest_load = 1 - 1e-9;

using Indices = std::vector<std::size_t>;

/// The momentum that flows through the cut of some lines: two of one branch, or one of each branch.
struct Cut {
    Indices lines;
    Momentum flow;
};

std::vector<Cut> cuts_of(const Branches& branches, bool only_massless) {
    const std::vector<BranchLine>& lines = branches.lines;
    std::array<Indices, branch_count> chosen;
    for (std::size_t l = 0; l < lines.size(); ++l) {
        if (!only_massless || lines[l].mass2.is_zero()) {
            chosen.at(lines[l].branch).push_back(l);
        }
    }
    std::vector<Cut> cuts;
    for (const Indices& branch : chosen) {
        for (std::size_t i = 0; i < branch.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                cuts.push_back({{branch[j], branch[i]},
                                combined(lines[branch[i]].point, -1, lines[branch[j]].point)});
            }
        }
    }
    for (const std::size_t a : chosen[0]) {
        for (const std::size_t b : chosen[1]) {
            for (const std::size_t c : chosen[2]) {
                const Momentum two = combined(lines[a].point, 1, lines[b].point);
                cuts.push_back({{a, b, c}, combined(two, 1, lines[c].point)});
            }
        }
    }
    return cuts;
}

std::pair<Point, Point> real_and_imaginary(const Frame& frame, const Momentum& momentum) {
    std::pair<Point, Point> parts;
    for (const Wide& coordinate : frame.coordinates(momentum)) {
        parts.first.push_back(coordinate.re);
        parts.second.push_back(coordinate.im);
    }
    return parts;
}

/// How long a vector can be that is zero but for the rounding of the input.
double noise_length(const Externals& externals, const Momentum& momentum) {
    return std::sqrt(input_rounding * externals.size(momentum, momentum));
}

/// Massless lines cannot be passed on either side, so what flows through them must be real.
void check_cuts(const std::vector<Cut>& cuts, const Branches& branches, const Externals& externals,
                const Frame& frame) {

    const Cut* complex = nullptr;
    for (const Cut& cut : cuts) {
        const auto [real, imaginary] = real_and_imaginary(frame, cut.flow);
        const double noise = noise_length(externals, cut.flow);
        const Wide square = externals.fine_dot(cut.flow, cut.flow);
        if (length(imaginary) <= 1e-7 * noise) {
            continue;
        }
        complex = &cut;
        std::string names;
        for (const std::size_t l : cut.lines) {
            names += (names.empty() ? "" : ", ") + branches.lines[l].name;
        }
        if (square.size() <= noise * noise) {
            defer_to_flow(
                "an on-shell massless leg (a light-like momentum) flows through the massless ",
                "lines ", names);
        }
        if (square.is_real() && square.re.hi < 0) {
            defer_to_flow(
                "the kinematics are above threshold: a timelike momentum flows through the ",
                "massless lines ", names);
        }
    }
    if (complex != nullptr) {
        defer_to_flow(
            "the momenta between the massless lines, such as ",
            branches.lines[complex->lines.back()].name, ", have products that no real ",
            "Euclidean vectors have: some combination is complex, on-shell or above threshold");
    }
}

/// The poles before the contour is moved.
std::vector<Pole> bare_poles(const Branches& branches, const Frame& frame) {
    std::vector<Pole> poles;
    for (const BranchLine& line : branches.lines) {
        auto [real, imaginary] = real_and_imaginary(frame, line.point);
        poles.push_back({line.branch, std::move(real), std::move(imaginary), line.mass2.value()});
    }
    return poles;
}

struct Passage {
    Centre imaginary;
    double load = HUGE_VAL; ///< the largest |Im(k - P)| / Re m
    std::size_t line = 0;   ///< the one that has it
};

/// Minimises the load by Lawson's iteration: least squares, with weights that grow with the load.
Passage widest_passage(const std::vector<Pole>& poles, std::size_t span_dim, int iterations) {
    std::vector<Pull> pulls;
    pulls.reserve(poles.size());
    for (const Pole& pole : poles) {
        pulls.push_back({pole.branch, pole.lift, pole.is_massless() ? HUGE_VAL : 1 / pole.mass()});
    }
    Passage best;
    std::vector<double> loads(poles.size());
    for (int iteration = 0; iteration < iterations && best.load > 0; ++iteration) {
        const Centre centre = equilibrium(pulls, span_dim);
        for (std::size_t l = 0; l < poles.size(); ++l) {
            const Pole& pole = poles[l];
            loads[l] =
                pole.is_massless() ? 0 : distance(pole.lift, centre.at(pole.branch)) / pole.mass();
        }
        const auto worst = std::ranges::max_element(loads);
        if (iteration == 0 || *worst < best.load) {
            best = {centre, *worst, static_cast<std::size_t>(worst - loads.begin())};
        }
        for (std::size_t l = 0; l < poles.size(); ++l) {
            pulls[l].weight *= std::max(0.5, loads[l] / *worst);
        }
    }
    return best;
}

/// The frame in which the load is least. Boosts must leave the massless cuts real.
Frame best_frame(const Frame& frame, const Branches& branches) {
    std::vector<std::pair<std::size_t, std::size_t>> planes;
    for (std::size_t a = frame.pinned_rank(); a < frame.rank(); ++a) {
        for (std::size_t b = frame.pinned_rank(); b < frame.rank(); ++b) {
            if (frame.is_timelike(a) && !frame.is_timelike(b)) {
                planes.emplace_back(a, b);
            }
        }
    }
    const auto boosted = [&](const std::vector<double>& rapidities) {
        Frame result = frame;
        for (std::size_t i = 0; i < planes.size(); ++i) {
            result.boost(planes[i].first, planes[i].second, rapidities[i]);
        }
        return result;
    };
    const auto load = [&](const std::vector<double>& rapidities) {
        double drift = 0; // keeps the search from running off along a flat direction
        for (const double rapidity : rapidities) {
            drift += 1e-4 * rapidity * rapidity;
        }
        const std::vector<Pole> poles = bare_poles(branches, boosted(rapidities));
        return widest_passage(poles, frame.rank(), 30).load * (1 + drift);
    };
    if (planes.empty()) {
        return frame;
    }
    return boosted(minimise(load, std::vector<double>(planes.size()), 0.5, 1e-3, 200).point);
}

/// Whether only the rounding of the input keeps the lines of a cut apart, and they are massless.
bool is_joined(const Cut& cut, const Branches& branches, const Externals& externals,
               const Frame& frame) {
    const auto is_massless = [&](std::size_t l) { return branches.lines[l].mass2.is_zero(); };
    return std::ranges::all_of(cut.lines, is_massless) &&
           length(real_and_imaginary(frame, cut.flow).first) <= noise_length(externals, cut.flow);
}

/// Puts the last line of such a cut exactly where the others leave it no momentum.
void join_poles(std::vector<Pole>& poles, const Cut& cut) {
    Point target = poles[cut.lines[0]].point;
    if (cut.lines.size() == branch_count) {
        target = moved(moved(Point(target.size()), -1, target), -1, poles[cut.lines[1]].point);
    }
    poles[cut.lines.back()].point = target;
}

/// Joins the poles of all such cuts, and returns the largest misfit.
double fit_poles(std::vector<Pole>& poles, const Frame& frame, const Branches& branches,
                 const Externals& externals) {
    double largest = 0;
    for (const Cut& cut : cuts_of(branches, false)) {
        const bool joined = is_joined(cut, branches, externals, frame);
        if (joined) {
            join_poles(poles, cut);
        }
        dimreg::Cut read{cut.flow, {}};
        for (const std::size_t l : cut.lines) {
            read.masses.push_back({branches.lines[l].mass2, branches.lines[l].mass2.size()});
        }
        largest = std::max(largest, misfit_of(read, externals, frame, joined));
        if (largest > worst_misfit) {
            decline("the momentum through the light line ", branches.lines[cut.lines[0]].name,
                    " and its neighbours is lost in rounding: shift the loop momenta so that it "
                    "stands alone");
        }
    }
    return largest;
}

} // namespace

Point moved(Point a, DoubleDouble factor, const Point& b) {
    for (std::size_t i = 0; i < a.size(); ++i) {
        const DoubleDouble sum = a[i] + factor * b[i];
        a[i] = std::abs(sum.hi) <= wide_rounding * std::abs(a[i].hi) ? 0 : sum;
    }
    return a;
}

double inner(const Point& a, const Point& b) {
    double total = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        total += a[i].hi * b[i].hi;
    }
    return total;
}

double length(const Point& a) { return std::sqrt(inner(a, a)); }

double distance(const Point& a, const Point& b) { return length(moved(a, -1, b)); }

Centre equilibrium(const std::vector<Pull>& pulls, std::size_t span_dim) {
    Centre centre = {Point(span_dim), Point(span_dim), Point(span_dim)};
    std::array<double, branch_count> stiffness{};
    for (const auto& [branch, point, weight] : pulls) {
        Point& mean = centre.at(branch);
        double& total = stiffness.at(branch);
        total += weight;
        if (weight == total) { // the first pull, or a pin
            mean = point;
        } else {
            mean = moved(mean, weight / total, moved(point, -1, mean));
        }
    }
    // The branches give way in inverse proportion to their stiffness, the softest last and exactly.
    const auto softest =
        static_cast<std::size_t>(std::ranges::min_element(stiffness) - stiffness.begin());
    const double least = stiffness.at(softest);
    const Point excess = moved(moved(centre[0], 1, centre[1]), 1, centre[2]);
    if (least == HUGE_VAL) {
        return centre;
    }
    const std::array others = {(softest + 1) % branch_count, (softest + 2) % branch_count};
    const double slack = 1 + least / stiffness.at(others[0]) + least / stiffness.at(others[1]);
    centre.at(softest) = Point(span_dim);
    for (const std::size_t i : others) {
        centre.at(i) = moved(centre.at(i), -least / stiffness.at(i) / slack, excess);
        centre.at(softest) = moved(centre.at(softest), -1, centre.at(i));
    }
    return centre;
}

Placement place_contour(const Branches& branches, const Externals& externals,
                        std::vector<Momentum> vectors) {
    for (const BranchLine& line : branches.lines) {
        if (line.mass2.is_real() && line.mass2.re.hi < 0) {
            decline("the line ", line.name, " has a negative mass squared, so it vanishes inside ",
                    "the domain: check its sign against the metric");
        }
        vectors.push_back(line.point);
    }
    const std::vector<Cut> cuts = cuts_of(branches, true);
    std::vector<Momentum> pinned(cuts.size());
    std::ranges::transform(cuts, pinned.begin(), &Cut::flow);
    const Frame first(externals, vectors, pinned);
    check_cuts(cuts, branches, externals, first);

    const Frame frame = best_frame(first, branches);
    std::vector<Pole> poles = bare_poles(branches, frame);
    const Passage passage = widest_passage(poles, frame.rank(), 300);
    if (!(passage.load < highest_load)) {
        defer_to_flow("the line ", branches.lines[passage.line].name,
                      " can go on-shell: the kinematics are at or above threshold, and widths do "
                      "not lift this limit");
    }
    for (Pole& pole : poles) {
        pole.lift = pole.is_massless() ? Point(frame.rank())
                                       : moved(pole.lift, -1, passage.imaginary.at(pole.branch));
    }
    const double misfit = fit_poles(poles, frame, branches, externals);
    return {frame, passage.imaginary, std::move(poles), misfit};
}

} // namespace dimreg::two_loops
