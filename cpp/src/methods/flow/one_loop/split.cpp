#include "methods/flow/one_loop/split.hpp"

#include <bit>
#include <map>
#include <utility>

#include "methods/flow/core/halves.hpp"

namespace dimreg::flowing {
namespace {

/// No simple fraction, so that the new line is not on a shell by accident.
constexpr double odd_share = 0x0.6a09e8p0;

/// Y with the line a moved towards b.
Polygon::Matrix moved(Polygon::Matrix y, std::size_t n, std::size_t a, std::size_t b, double kept) {
    for (std::size_t k = 0; k < n && !y.empty(); ++k) {
        y[a * n + k] = y[a * n + k] * Exact(kept) + y[b * n + k] * Exact(1 - kept);
    }
    for (std::size_t k = 0; k < n && !y.empty(); ++k) {
        y[k * n + a] = y[k * n + a] * Exact(kept) + y[k * n + b] * Exact(1 - kept);
    }
    return y;
}

Polygon half_of(Polygon polygon, const std::vector<Share>& shares, std::size_t a, std::size_t b,
                double kept) {
    for (Polygon::Matrix* y : {&polygon.cayley, &polygon.on_shell, &polygon.on_threshold}) {
        *y = moved(std::move(*y), polygon.lines, a, b, kept);
    }
    for (const Share& share : shares) {
        for (const auto& [nu, weight] : on_half(share.nu, a, b, kept, 1 - kept)) {
            polygon.shares.push_back({nu, share.j, share.eps, share.coefficient * weight,
                                      share.size * weight.size(), share.output});
        }
    }
    merge_shares(polygon.shares);
    return polygon;
}

} // namespace

Problem with_split_lines(const Problem& problem) {
    Problem made{{}, problem.outputs};
    for (Polygon polygon : problem.polygons) {
        std::map<std::pair<std::size_t, std::size_t>, std::vector<Share>> by_edge;
        std::erase_if(polygon.shares, [&](const Share& share) {
            const Mask face = share.nu.face();
            if (std::popcount(face) > 1) {
                by_edge[{std::countr_zero(face), std::countr_zero(face & (face - 1))}].push_back(
                    share);
            }
            return std::popcount(face) > 1; // a tadpole is known in closed form
        });
        const std::vector<Share> tadpoles = std::exchange(polygon.shares, {});
        for (const auto& [edge, shares] : by_edge) {
            made.polygons.push_back(half_of(polygon, shares, edge.first, edge.second, odd_share));
            made.polygons.push_back(
                half_of(polygon, shares, edge.second, edge.first, 1 - odd_share));
        }
        made.polygons.emplace_back(std::move(polygon)).shares = tadpoles;
    }
    return made;
}

} // namespace dimreg::flowing
