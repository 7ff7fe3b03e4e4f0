#include "methods/contour/one_loop/expression_pieces.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "integrand/taylor.hpp"
#include "methods/contour/one_loop/asymptotics.hpp"
#include "methods/contour/one_loop/ends.hpp"
#include "methods/contour/one_loop/method_a.hpp"
#include "methods/contour/one_loop/peaks.hpp"
#include "methods/contour/one_loop/sheets.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

constexpr int most_moves = 12;
constexpr double deepest_test = 0.05; ///< power counting has already ruled out surprises further on

/// One piece's integrand as a graph, from which its evaluators and ends are made.
class PieceBuilder {
  public:
    PieceBuilder(Piece& piece, Graph& graph, Term root, bool uniform, const Options& options)
        : piece_(&piece), graph_(&graph), root_(root), uniform_(uniform), options_(&options),
          rays_(probe_directions(piece.span_dim)) {
        const Asymptotics inner(graph, root, rays_[0], 1);
        const Asymptotics outer(graph, root, rays_[0], -1);
        // A real base that is negative at one end is negative throughout.
        std::unordered_map<NodeId, Winding> negative = inner.windings();
        negative.insert(outer.windings().begin(), outer.windings().end());
        std::erase_if(negative,
                      [](const auto& entry) { return entry.second.direction != std::numbers::pi; });
        piece.evaluator = evaluator(root, false, negative);
        piece.inner = end(1, inner);
        piece.outer = end(-1, outer);
    }

  private:
    [[nodiscard]] std::shared_ptr<Evaluator>
    evaluator(const Term& root, bool complex, std::unordered_map<NodeId, Winding> windings) const {
        return std::make_shared<Evaluator>(
            compile(*graph_, {&root, 1}, {piece_->span_dim + 1, complex, std::move(windings)}));
    }

    End cut(int sign, const char* cause) const {
        const std::optional<End> end = cut_end(*piece_, sign, *options_);
        if (!end) {
            refuse_end(sign, cause);
        }
        return *end;
    }

    End end(int sign, const Asymptotics& counting) {
        const Behaviour& whole = counting[root_.node];
        if (!uniform_ && whole.kind != Behaviour::Kind::irregular) {
            if (const std::optional<End> end = cut_end(*piece_, sign, *options_)) {
                return *end;
            }
            if (sign < 0) {
                refuse_end(sign, "a denominator or exponent grows more slowly in some directions");
            }
        }
        if (whole.kind != Behaviour::Kind::power) {
            return cut(sign,
                       whole.kind == Behaviour::Kind::growing
                           ? "it grows exponentially"
                           : "it has a logarithm, an oscillation or unrelated fractional powers");
        }
        End end = {.sign = sign, .step = whole.step};
        const double skipped =
            std::ceil((whole.first - whole.residue) / whole.step - exponent_rounding);
        end.degree = sign * (whole.residue + skipped * whole.step);
        const double divergence = -end.step * end.exponent(piece_->dimension(options_->dim));
        const bool diverges = divergence >= 0;
        end.radius = first_radius(*piece_, sign, *options_, divergence);
        end.kind = diverges || wants_circle(sign, *options_) ? End::Kind::circle : End::Kind::real;

        const Term series = without_damped(counting, end);
        if (end.kind == End::Kind::real) {
            end.evaluator = piece_->evaluator;
            return end;
        }
        end.evaluator =
            evaluator(series, true,
                      series == root_ ? counting.windings()
                                      : Asymptotics(*graph_, series, rays_[0], sign).windings());
        const std::optional<End> settled = settle(end, *piece_, most_moves, deepest_test);
        return settled
                   ? *settled
                   : cut(sign, "it overflows, or is not analytic beyond any circle that was tried");
    }

    /// The integrand without its exponentially small parts. Moves the end to where they are gone.
    Term without_damped(const Asymptotics& counting, End& end) {
        const std::vector<NodeId> nodes = graph_->reachable(root_);
        const auto is_power = [&](NodeId id) {
            return counting[id].kind == Behaviour::Kind::power;
        };
        if (std::ranges::all_of(nodes, is_power)) {
            return root_;
        }
        const Term series = graph_->rebuild(*graph_, root_, [&](NodeId id, Term& image) {
            image = {};
            return !is_power(id);
        });
        const auto rest =
            evaluator(series, false, Asymptotics(*graph_, series, rays_[0], end.sign).windings());
        const auto gap = [&](double rho) {
            std::vector<Complex> values = evaluate_around(*piece_->evaluator, rays_, rho);
            const double size = largest(values);
            std::ranges::transform(values, evaluate_around(*rest, rays_, rho), values.begin(),
                                   std::minus());
            const double distance = largest(values);
            return distance <= 1e-14 * size ? 0 : distance;
        };
        const std::optional<double> radius = fade_radius(gap, *piece_, end.sign, *options_);
        if (!radius) {
            refuse_end(end.sign, "an exponential does not die out in every direction");
        }
        end.radius = *radius;
        return series;
    }

    Piece* piece_;
    Graph* graph_;
    Term root_;
    bool uniform_;
    const Options* options_;
    std::vector<Point> rays_;
};

/// The power of rho at infinity, or a very low one if there is none.
double growth(const Graph& graph, const Term& root, std::size_t span_dim) {
    const Behaviour far = Asymptotics(graph, root, probe_directions(span_dim)[0], -1)[root.node];
    return far.kind == Behaviour::Kind::power ? -far.first : -1e3;
}

void add_pieces(const Bound& bound, const Term& term, int eps_power, const Options& options,
                Runner& runner, std::vector<Piece>& pieces) {
    runner.tick();
    const Located located(bound, term, options.radii.has_value());
    const Survey found = survey(located, options.method == Method::a);
    if (!found.continuous) {
        decline("the argument of a root or logarithm crosses the negative axis, so the integrand "
                "jumps, and method A cannot differentiate it: use method B, or take the root of "
                "each factor");
    }
    const std::size_t span_dim = located.placement().span_dim();
    const Partition partition(found.peaks, span_dim, options.radii.has_value());
    int order = 0; // of Method A's derivative, the same for all pieces of the term
    for (std::size_t index = 0; index < partition.size() && partition.has_scale(); ++index) {
        Piece piece = partition.outline(index);
        Graph graph;
        Term root = located.localise(term, partition.chart(index), graph);
        if (options.method == Method::a) {
            order = index == 0
                        ? derivative_order(growth(graph, root, span_dim), span_dim, options.dim)
                        : order;
            root = derivative(graph, root, order);
        }
        if (root.is_zero()) {
            return;
        }
        piece.eps_power = eps_power;
        piece.noise = located.placement().misfit();
        piece.derivative = order;
        const Term shared = graph.multiply(root, partition.share(index, order, graph));
        const PieceBuilder builder(piece, graph, shared, found.uniform, options);
        check_range(piece, *piece.evaluator, options.dim);
        find_sheets(graph, root, options, piece);
        pieces.push_back(std::move(piece));
        runner.tick();
    }
}

/// Sums of the terms that have the same features and fractional powers.
std::vector<Term> grouped(Graph& graph, const Term& root, Runner& runner) {
    std::map<std::vector<double>, std::vector<Term>> groups;
    for (const Term& term : graph.summands(root)) {
        runner.tick();
        std::vector<double> key;
        for (const Feature& feature : features_of(graph, term)) {
            key.insert(key.end(), {1.0 * feature.node, std::abs(feature.coefficient)});
        }
        if (key.empty()) {
            continue; // a polynomial is scaleless
        }
        for (const Factor& factor : graph.factors(term.node)) {
            if (const double fraction = factor.exponent - std::floor(factor.exponent);
                fraction != 0) {
                key.insert(key.end(), {-1.0 * factor.node, fraction});
            }
        }
        groups[key].push_back(term);
    }
    std::vector<Term> sums;
    sums.reserve(groups.size());
    for (const auto& [key, terms] : groups) {
        sums.push_back(graph.sum(terms));
    }
    return sums;
}

} // namespace

std::vector<Piece> pieces_of(Bound& integrand, const Options& options, Runner& runner) {
    std::vector<Piece> pieces;
    Graph& graph = integrand.graph;
    const std::vector<Term> roots = graph[integrand.root.node].has_eps
                                        ? eps_coefficients(graph, integrand.root, options.order + 1)
                                        : std::vector{integrand.root};
    for (std::size_t power = 0; power < roots.size(); ++power) {
        const std::vector<Term> terms = grouped(graph, roots[power], runner);
        const std::size_t before = pieces.size();
        try {
            for (const Term& term : terms) {
                add_pieces(integrand, term, static_cast<int>(power), options, runner, pieces);
            }
        } catch (const InputError&) {
            if (terms.size() == 1) {
                throw;
            }
            pieces.resize(before); // what one term cannot have may cancel in the sum
            add_pieces(integrand, roots[power], static_cast<int>(power), options, runner, pieces);
        }
    }
    return pieces;
}

} // namespace dimreg
