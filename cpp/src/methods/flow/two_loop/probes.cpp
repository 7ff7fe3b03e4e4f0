#include "methods/flow/two_loop/probes.hpp"

#include <algorithm>

namespace dimreg::flowing {

void Probes::lay(const Landscape& landscape, const Cell& cell) {
    landscape_ = &landscape;
    cell_ = cell;
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const Side& side = cell.sides.at(axis);
        std::vector<double>& own = offsets.at(axis) = {0};
        for (int i = 1; !side.is_end() && i <= probe_steps; ++i) {
            own.push_back((side.high - side.low) * i / probe_steps);
        }
        while (side.is_end() &&
               (own.back() < 4 ||
                side.low + own.back() < std::min(landscape.points.spread + 4, 70.0))) {
            own.push_back(own.back() + std::min(0.5 + own.back() / 3, 4.0));
        }
    }
}

void Probes::move_to(std::size_t pack, bool is_deformed) {
    for (std::size_t i = 0; i < pack_size; ++i) {
        const std::size_t probe = std::min(pack * pack_size + i, count() - 1);
        std::array<Cx<double>, 3> u =
            cell_.point<double>({offsets[0][probe / columns()], offsets[1][probe % columns()]});
        for (Cx<double>& log : u) {
            log.im = is_deformed ? log.im : 0;
        }
        const std::array<Cx<double>, 3> own = parameters_at<double>(u);
        for (std::size_t b = 0; b < 3; ++b) {
            x.at(b).set(i, own.at(b));
        }
    }
    vectorised<double>([this] { landscape_->monomials.evaluate(x, monomials); });
}

} // namespace dimreg::flowing
