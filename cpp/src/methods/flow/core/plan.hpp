// Which V(nu, j), and which resolvents J(nu; t) = int w / (F + t), an integral needs, and how each
// is found. A plan holds no value of F, so it serves every point whose faces have its outlines.
//
// A line that is alone on its simplex has x = 1, so its power is only a factor 1 / (nu_i - 1)!,
// and the plan sets it to 1. The level of nu is then 1 + the sum over the simplices of (the summed
// powers - 1).
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "methods/flow/core/face.hpp"

namespace dimreg::flowing {

/// Stands in place of an index for what is not needed, or lies on a scaleless face.
inline constexpr int absent = -1;

/// The V(nu, j) that are asked for.
struct Goal {
    std::vector<Mask> simplices;
    bool half = false; ///< whether s = j + 1/2 + eps
    std::vector<std::pair<Powers, int>> values;

    friend bool operator==(const Goal&, const Goal&) = default;
};

struct Plan {
    using Outlines = std::function<Outline(Mask)>;

    /// factor * (a node or a value). A node's link to a scaleless child is J = factor / t.
    struct Link {
        int target = absent;
        int factor = 0;       ///< in `factorials`
        std::size_t line = 0; ///< whose power it lowers
    };
    /// A stretch of `links`.
    struct Links {
        std::size_t first = 0;
        std::size_t count = 0;
    };
    struct FaceUse {
        Mask lines = 0;
        Outline outline;
        bool has_nodes = false;
        std::size_t slot = 0; ///< shared with faces that are not swept at the same time
    };
    /// One J(nu; t).
    struct Node {
        std::size_t face = 0;
        int level = 0;
        int volume = 0;   ///< int w, in `factorials`
        Links children{}; ///< the nodes nu - e_i
        bool has_scaleless = false;
        bool feeds_flow = false;  ///< whether a parent needs it on the grid
        bool opens_face = false;  ///< whether it is the sweep's first on its face
        int first_value = absent; ///< the values that are read off it, linked by `next`
        std::size_t slot = 0;     ///< shared with nodes that are not needed at the same time
    };
    /// One V(nu, j).
    struct Value {
        enum class Rule : std::uint8_t { flat, from_node, raise, soft };

        Rule rule = Rule::flat;
        std::size_t face = 0;
        int level = 0;
        int volume = 0;
        int j = 0;
        int poles = 0;      ///< its series starts at eps^-poles
        Links children{};   ///< the values (nu - e_i, j), or (nu - e_i, j - 1) for `raise`
        int below = absent; ///< for `raise`: the value (nu, j - 1)
        int next = absent;
    };

    Plan(Goal wanted, const Outlines& outlines);

    [[nodiscard]] bool fits(const Goal& wanted, const Outlines& outlines) const;
    [[nodiscard]] std::span<const Link> operator[](Links stretch) const {
        return std::span(links).subspan(stretch.first, stretch.count);
    }

    Goal goal;
    std::vector<Link> answers;  ///< one per value of the goal
    std::vector<FaceUse> faces; ///< every face that was looked at
    std::vector<Node> nodes;
    std::vector<int> sweep;    ///< the nodes by level, then by face
    std::vector<Value> values; ///< each after those that it follows from
    std::vector<Link> links;
    std::vector<Powers> factorials; ///< each stands for prod 1 / k_b!; the first for 1
    std::size_t node_slots = 0;
    std::size_t face_slots = 0;
    int levels = 0;
    int poles = 0;
    int lowest_j = 0; ///< at most 0
    bool needs_grid = false;
    bool has_soft = false;
    /// Whether a one-dimensional face is soft. Then J may grow like t^(-1/2) at small t.
    bool has_soft_edge = false;
};

} // namespace dimreg::flowing
