#include "methods/flow/one_loop/problem.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace dimreg::flowing {

void merge_shares(std::vector<Share>& shares) {
    const auto key = [](const Share& share) {
        return std::tuple(share.nu, share.j, share.eps, share.output);
    };
    std::ranges::sort(shares, {}, key);
    std::vector<Share> merged;
    for (const Share& share : shares) {
        if (!merged.empty() && key(merged.back()) == key(share)) {
            merged.back().coefficient += share.coefficient;
            merged.back().size += share.size;
        } else {
            merged.push_back(share);
        }
    }
    std::erase_if(merged, [](const Share& share) { return share.coefficient.is_zero(); });
    shares = std::move(merged);
}

} // namespace dimreg::flowing
