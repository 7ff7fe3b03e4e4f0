#include "methods/contour/one_loop/one_loop.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "methods/contour/black_box/one_loop_pieces.hpp"
#include "methods/contour/one_loop/expression_pieces.hpp"
#include "methods/contour/one_loop/method_a.hpp"
#include "methods/contour/one_loop/method_b.hpp"
#include "methods/contour/one_loop/probe.hpp"
#include "quadrature/patch_sums.hpp"
#include "quadrature/refine.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

constexpr double most_rule_bytes = 2e9;
/// An integrand that grows this much, on the way to a circle or to twice its scale, loses five
/// digits more than `zero_level` allows for: its rounding hides more than a zero.
constexpr double most_growth = 1e5;

enum class Path : std::uint8_t { inner, segment, outer };

/// The pieces of one integral, and the patches that a method covers them with.
class Integration {
  public:
    Integration(std::vector<Piece> pieces, std::size_t outputs, bool wary, Context& context)
        : pieces_(std::move(pieces)), outputs_(outputs), wary_(wary), context_(&context),
          options_(&context.options),
          method_(options_->method == Method::a ? Method::a : Method::b) {
        const int terms = options_->order + 2;
        for (Piece& piece : pieces_) {
            piece.noise = std::max(piece.noise, noise_of(piece, options_->dim));
            shapes_.push_back(method_ == Method::a
                                  ? method_a_shapes(piece, options_->dim, terms)
                                  : std::vector{method_b_shape(piece, options_->dim, terms)});
            context.runner.tick();
        }
        patches_ = patches(std::nullopt);
        refined_ = integrate(patches_);
    }

    std::vector<Result> results() {
        std::vector<Result> all = refined_.results;
        for (Result& result : all) {
            review(result);
            add_unresolved(result);
        }
        if (!options_->radii && !options_->pieces) {
            return all;
        }
        const Refined segment = integrate(patches(Path::segment));
        const Refined outer = integrate(patches(Path::outer));
        const Refined inner = integrate(patches(Path::inner));
        const std::vector<Contour> sampled = contours();
        for (std::size_t i = 0; i < all.size(); ++i) {
            Pieces parts = {
                segment.results[i].series, outer.results[i].series, inner.results[i].series, {}};
            parts.transverse = all[i].series - parts.segment - parts.outer - parts.inner;
            all[i].pieces = parts;
            all[i].contours = sampled;
            all[i].evaluations = context_->runner.evaluations();
        }
        return all;
    }

    [[nodiscard]] QuadratureRule rule(bool mirrored) const {
        QuadratureRule out = {{}, {}, options_->order, refined_.results};
        double count = 0;
        for (std::size_t i = 0; i < patches_.size(); ++i) {
            count += patches_[i]->cost(refined_.sizes[i]);
        }
        if (count * sizeof(Complex) * (options_->order + 7) > most_rule_bytes) {
            decline("the rule would have ", count, " points, too many to hold: loosen rtol");
        }
        const Conversion conversion(*context_);
        for (std::size_t i = 0; i < patches_.size(); ++i) {
            const Piece& piece = patch(i).piece();
            const std::unique_ptr<Batch> batch = piece.share->batch();
            patch(i).each_point(refined_.sizes[i], [&](auto variables, auto weights) {
                const Complex share = value_at(*batch, variables) / (mirrored ? 2.0 : 1.0);
                FiveVector k = piece.momentum(variables);
                for (int side = 0; side < (mirrored ? 2 : 1); ++side, k[4] = -k[4]) {
                    out.points.push_back(k);
                    for (const Complex weight : weights) {
                        out.weights.push_back(weight * share);
                    }
                }
            });
            context_->runner.tick();
        }
        conversion.apply(out.weights);
        return out;
    }

  private:
    /// What the sums take for rounding may be the doing of an end: one that holds only roughly,
    /// or that lies where the integrand has grown far beyond the integral.
    void review(Result& result) const {
        const Cause cause = result.cause;
        for (const Piece& piece : pieces_) {
            for (const End* end : {&piece.inner, &piece.outer}) {
                const double edge =
                    end->sign > 0 ? piece.singular.infrared : piece.singular.ultraviolet;
                const double divergence =
                    -end->step * end->exponent(piece.dimension(options_->dim));
                const double growth =
                    std::exp(divergence * std::max(end->sign * std::log(edge / end->radius), 0.7));
                const bool rough =
                    end->defect > 0 || (end->kind == End::Kind::real && divergence >= 0);
                if (cause == Cause::rounding && piece.noise > 100 * sum_rounding) {
                    pronounce(
                        result, cause,
                        text("rounding limits the accuracy: the integrand itself is noisy, by ",
                             piece.noise, " of its size"));
                    return;
                }
                if (rough && cause == Cause::rounding) {
                    pronounce(
                        result, cause,
                        text("at ", end->sign > 0 ? "small" : "large",
                             " momenta the integrand is not quite a series in powers of |k|: it "
                             "has a logarithm, unrelated fractional powers or noise"));
                } else if (cause == Cause::cancels && end->kind != End::Kind::cut &&
                           growth > most_growth) {
                    pronounce(result, Cause::rounding);
                }
            }
        }
    }

    /// Widens the errors by the sheets that the rule may have missed.
    void add_unresolved(Result& result) const {
        const std::size_t terms = result.series.values().size();
        Sums bound = {std::vector<Complex>(terms), Errors(terms)};
        for (const Piece& piece : pieces_) {
            for (const Sheet& sheet : piece.sheets) {
                const double slope =
                    1 + 2 * std::abs(std::log(sheet.radius * piece.unit / options_->mu));
                double size =
                    sheet.resolved ? 0 : sheet.weight * std::pow(piece.unit, options_->dim);
                for (std::size_t k = 1; k < terms; size *= slope / static_cast<double>(k++)) {
                    bound.magnitudes[k] += size;
                }
            }
        }
        if (std::ranges::max(bound.magnitudes) == 0) {
            return;
        }
        Conversion(*context_).apply(bound);
        result.series = result.series + Series(-1, bound.values, bound.magnitudes);
        if (result.cause == Cause::met && !context_->is_met(result.series)) {
            pronounce(result, Cause::stalled,
                      "the integrand peaks in a sheet or cone that is too thin for the rule");
        }
    }

    static Complex value_at(Batch& batch, std::span<const Complex> variables) {
        for (std::size_t v = 0; v < variables.size(); ++v) {
            *batch.input(v).re = variables[v].real();
            *batch.input(v).im = variables[v].imag();
        }
        batch.run(1);
        return batch.output(0)[0];
    }

    [[nodiscard]] const SphericalPatch& patch(std::size_t index) const {
        return dynamic_cast<const SphericalPatch&>(*patches_[index]);
    }

    /// The radii at which the paper's paths meet, in the piece's unit.
    [[nodiscard]] Radii joints(const Piece& piece) const {
        if (!options_->radii) {
            return {piece.inner.radius, piece.outer.radius};
        }
        return {options_->radii->infrared / piece.unit, options_->radii->ultraviolet / piece.unit};
    }

    /// A panel between the user's radius and a circle further out counts as that circle. So does
    /// an end that diverges, even where the user asked for no circle.
    [[nodiscard]] Path path_of(const Interval& interval, const Piece& piece) const {
        const Radii radii = joints(piece);
        const bool diverges =
            interval.end != nullptr && interval.end->exponent(interval.dimension) <= 0;
        if (interval.high <= radii.infrared * (1 + 1e-9) || (diverges && interval.low == 0)) {
            return Path::inner;
        }
        return interval.low >= radii.ultraviolet * (1 - 1e-9) || diverges ? Path::outer
                                                                          : Path::segment;
    }

    /// All patches, or those of one path with the angular average frozen.
    [[nodiscard]] Patches patches(std::optional<Path> path) const {
        Patches all;
        for (std::size_t i = 0; i < pieces_.size(); ++i) {
            context_->runner.tick();
            const Piece& piece = pieces_[i];
            const Radii radii = joints(piece);
            for (const Interval& interval :
                 intervals_of(piece, options_->dim, {radii.infrared, radii.ultraviolet})) {
                for (Shape shape : shapes_[i]) {
                    shape.frozen = path.has_value();
                    auto patch =
                        std::make_unique<SphericalPatch>(piece, interval, shape, *options_, wary_);
                    if (patch->contributes() && (!path || path == path_of(interval, piece))) {
                        all.push_back(std::move(patch));
                    }
                }
            }
        }
        return all;
    }

    Refined integrate(const Patches& patches) {
        return refine(patches, outputs_, method_, wary_, *context_);
    }

    [[nodiscard]] std::vector<Contour> contours() const {
        std::vector<Contour> all;
        for (const Piece& piece : pieces_) {
            const double unit = piece.unit;
            Contour& contour = all.emplace_back();
            contour.radii = {piece.inner.radius * unit, piece.outer.radius * unit};
            contour.singular = {piece.singular.infrared * unit, piece.singular.ultraviolet * unit};
            for (std::size_t i = 0; i < patches_.size(); ++i) {
                if (&patch(i).piece() == &piece) {
                    for (const Complex node :
                         patch(i).interval().rule(refined_.sizes[i][0], 1).nodes) {
                        contour.nodes.push_back(node * unit);
                    }
                }
            }
        }
        return all;
    }

    std::vector<Piece> pieces_;
    std::size_t outputs_;
    bool wary_;
    Context* context_;
    const Options* options_;
    Method method_;
    std::vector<std::vector<Shape>> shapes_;
    Patches patches_;
    Refined refined_;
};

/// A black box and its pieces. What the analysis evaluates is counted here, the rest by the rule.
class AnalysedBlackBox {
  public:
    AnalysedBlackBox(const BlackBox& black_box, Context& context) : black_box_(black_box) {
        black_box_.function = [&](std::size_t count, const Complex* points, Complex* values) {
            context.runner.tick(count);
            black_box.function(count, points, values);
        };
        found_ = pieces_of(black_box_, context.options);
        black_box_.function = std::cref(black_box.function);
    }

    [[nodiscard]] BlackBoxPieces& found() { return found_; }

  private:
    BlackBox black_box_; ///< the pieces point to it
    BlackBoxPieces found_;
};

} // namespace

Result one_loop(Bound& integrand, Context& context) {
    std::vector<Piece> pieces = pieces_of(integrand, context.options, context.runner);
    const bool scaleless = pieces.empty();
    Result result = Integration(std::move(pieces), 1, false, context).results()[0];
    if (scaleless) {
        pronounce(result, Cause::vanishes, integrand.root.is_zero() ? "the integrand is zero" : "");
    }
    return result;
}

std::vector<Result> one_loop(const BlackBox& integrand, Context& context) {
    AnalysedBlackBox black_box(integrand, context);
    return Integration(std::move(black_box.found().pieces), integrand.outputs, true, context)
        .results();
}

QuadratureRule one_loop_rule(const BlackBox& model, Context& context) {
    AnalysedBlackBox black_box(model, context);
    BlackBoxPieces& found = black_box.found();
    return Integration(std::move(found.pieces), model.outputs, true, context).rule(found.mirrored);
}

} // namespace dimreg
