// Which V(nu, j), and which resolvents J(nu; t) = int w / (F + t), a loop needs, and how each is
// found. A plan holds no working-precision number.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "dimreg/series.hpp"
#include "methods/flow/one_loop/problem.hpp"

namespace dimreg::flowing {

/// The outline of one face, on which Y c = delta (1, ..., 1) and g = sum c_i.
struct Shape {
    enum class Kind : std::uint8_t {
        scaleless, ///< F = 0
        flat,      ///< F is constant
        narrow,    ///< F stays close to a centre, and is expanded about it
        regular,   ///< delta != 0
        soft,      ///< delta = 0: a soft, collinear or threshold singularity
    };

    Kind kind = Kind::scaleless;
    Mask children = 0; ///< the lines with c_i != 0
    double scale = 0;  ///< max |Y_ij|, a bound on |F|
    double radius = 0; ///< of a narrow face: max |Y_ij - centre|
    /// The t other than 0 at which J may be singular: -delta / g, or minus the centre.
    std::optional<Complex> singular;

    [[nodiscard]] bool is_expanded() const { return kind == Kind::flat || kind == Kind::narrow; }
};

/// Stands in place of an index for a child that is not needed, or whose face is scaleless.
inline constexpr int absent = -1;
using Children = std::array<int, max_lines>;

struct Plan {
    /// One J(nu; t).
    struct Node {
        Mask face = 0;
        int level = 0;
        Children children{};      ///< the nodes nu - e_i
        Mask scaleless = 0;       ///< the children with J = 1 / ((level - 2)! t)
        bool feeds_flow = false;  ///< whether a parent needs it on the grid
        bool closes_face = false; ///< whether it is the sweep's last on its face
        int first_value = absent; ///< the values that are read off it, linked by `next`
        std::size_t slot = 0;     ///< its number within its level
    };
    /// One V(nu, j).
    struct Value {
        enum class Rule : std::uint8_t { flat, from_node, raise, soft };

        Rule rule = Rule::flat;
        Mask face = 0;
        int level = 0;
        int j = 0;
        int poles = 0;       ///< its series starts at eps^-poles
        Children children{}; ///< the values (nu - e_i, j), or (nu - e_i, j - 1) for `raise`
        int below = absent;  ///< for `raise`: the value (nu, j - 1)
        int next = absent;
    };

    Plan(const Loop& loop, bool odd, const std::function<const Shape&(Mask)>& shape);

    std::vector<Node> nodes;
    std::vector<int> sweep;    ///< the nodes by level, then by face
    std::vector<Value> values; ///< each after those that it follows from
    std::vector<int> shares;   ///< the value of each share of the loop
    std::size_t widest = 0;    ///< the most nodes on one level
    int levels = 0;
    int poles = 0;
    int lowest_j = 0; ///< at most 0
    bool needs_grid = false;
    bool has_soft = false;
    /// Whether a two-line face is soft. Then J may grow like t^(-1/2) at small t.
    bool has_soft_pair = false;
};

} // namespace dimreg::flowing
