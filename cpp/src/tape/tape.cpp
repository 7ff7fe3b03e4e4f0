#include "tape/tape.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "tape/program.hpp"

namespace dimreg {
namespace {

using Complex = std::complex<double>;
using Kind = Node::Kind;
using Register = Program::Register;
using Pair = Program::Pair;
using kernels::Function;
constexpr Register none = Program::none;

/// Real and complex arithmetic, written out as instructions on real registers.
class Arithmetic {
  public:
    explicit Arithmetic(Program& program) : program_(&program) {}

    Register apply(Function function, std::initializer_list<Register> in, double constant = 1) {
        return program_->emit(kernels::function(function), in, {&constant, 1});
    }

    Register linear(double constant, const std::vector<std::pair<double, Register>>& terms) {
        std::vector<Register> in;
        std::vector<double> c = {constant};
        for (const auto& [coefficient, operand] : terms) {
            if (coefficient == 0 || operand == none) {
                continue;
            }
            if (in.size() == kernels::most_inputs) {
                in = {program_->emit(kernels::linear(in.size()), in, c)};
                c = {0, 1};
            }
            in.push_back(operand);
            c.push_back(coefficient);
        }
        return c == std::vector<double>{0, 1} ? in[0]
                                              : program_->emit(kernels::linear(in.size()), in, c);
    }

    Pair linear(Complex constant, const std::vector<std::pair<Complex, Pair>>& terms) {
        std::vector<std::pair<double, Register>> re;
        std::vector<std::pair<double, Register>> im;
        bool real = constant.imag() == 0;
        for (const auto& [c, x] : terms) {
            re.insert(re.end(), {{c.real(), x.re}, {-c.imag(), x.im}});
            im.insert(im.end(), {{c.imag(), x.re}, {c.real(), x.im}});
            real = real && c.imag() == 0 && (x.im == none || c == 0.0);
        }
        return {linear(constant.real(), re), real ? none : linear(constant.imag(), im)};
    }

    /// factor times, or over, the product of real operands.
    Register product(std::vector<Register> in, double factor = 1, bool inverse = false) {
        constexpr std::size_t most = kernels::most_inputs;
        constexpr double one = 1;
        while (in.size() > most) {
            const Register part =
                program_->emit(kernels::product(most, false), std::span(in).last(most), {&one, 1});
            in.resize(in.size() - most);
            in.push_back(part);
        }
        if (in.size() == 1 && factor == 1 && !inverse) {
            return in[0];
        }
        return program_->emit(kernels::product(in.size(), inverse), in, {&factor, 1});
    }

    Pair times(Pair a, Pair b) {
        if (a.im == none) {
            std::swap(a, b);
        }
        if (b.im == none) {
            return {product({a.re, b.re}), a.im == none ? none : product({a.im, b.re})};
        }
        return {apply(Function::cross, {a.re, b.re, a.im, b.im}, -1),
                apply(Function::cross, {a.re, b.im, a.im, b.re})};
    }

    Register norm(Pair a) { return apply(Function::cross, {a.re, a.re, a.im, a.im}); }

    /// factor times the product of `top` over the product of `bottom`.
    Pair ratio(const std::vector<Pair>& top, const std::vector<Pair>& bottom, double factor) {
        std::vector<Register> up;
        std::vector<Register> down;
        Pair turn = complex_part(top, up);
        if (const Pair divisor = complex_part(bottom, down); divisor.re != none) {
            const Register scale = product({norm(divisor)}, 1, true);
            const Pair inverse = {product({divisor.re, scale}), product({divisor.im, scale}, -1)};
            turn = turn.re == none ? inverse : times(turn, inverse);
        }
        if (up.empty() && down.empty()) {
            return linear(0.0, {{factor, turn}});
        }
        Pair real;
        if (up.empty() || down.empty()) {
            real.re = product(up.empty() ? down : up, factor, up.empty());
        } else {
            real.re = apply(Function::quotient, {product(up), product(down)}, factor);
        }
        return turn.re == none ? real : times(turn, real);
    }

    Pair exp(Pair a) {
        const Pair size = {apply(Function::exp, {a.re})};
        return a.im == none ? size : times(size, phase(a.im));
    }

    /// With `turn`, the argument of the result lies within pi of it.
    Pair log(Pair a, Register turn) {
        if (turn != none) {
            a = times(a, phase(linear(0, {{-1, turn}})));
        }
        if (a.im == none) {
            return {apply(Function::log, {a.re})};
        }
        return {linear(0, {{0.5, apply(Function::log, {norm(a)})}}),
                linear(0, {{1, apply(Function::atan2, {a.im, a.re})}, {1, turn}})};
    }

  private:
    Pair phase(Register angle) {
        return {apply(Function::cos, {angle}), apply(Function::sin, {angle})};
    }

    /// The product of the complex operands, if any. The real ones go to `real`.
    Pair complex_part(const std::vector<Pair>& operands, std::vector<Register>& real) {
        Pair total;
        for (const Pair& operand : operands) {
            if (operand.im == none) {
                real.push_back(operand.re);
            } else {
                total = total.re == none ? operand : times(total, operand);
            }
        }
        return total;
    }

    Program* program_;
};

/// Turns nodes into instructions. A sum is emitted as its terms become ready, which keeps few
/// registers alive however long it is.
class Compiler {
  public:
    Compiler(const Graph& graph, const TapeOptions& options, Program& program)
        : graph_(&graph), options_(&options), program_(&program), math_(program) {}

    void run(std::span<const Term> roots) {
        const std::vector<NodeId> order = graph_->reachable(roots);
        for (const Term& root : roots) {
            ++readers_[root.node];
        }
        for (const NodeId id : order) {
            for (const Term& term : (*graph_)[id].terms) {
                ++readers_[term.node];
            }
            for (const Factor& factor : (*graph_)[id].factors) {
                ++readers_[factor.node];
            }
        }
        for (const NodeId id : order) {
            const Kind kind = (*graph_)[id].kind;
            if (kind != Kind::one && kind != Kind::affine && !is_inlined(id)) {
                value(id);
            }
        }
        std::vector<Pair> outputs;
        for (const Term& root : roots) {
            outputs.push_back(value(root));
        }
        program_->finish(std::move(outputs));
    }

  private:
    /// A product with one reader is computed where it is read. Products hold no other products
    /// but under a root, so that recursion stays shallow.
    bool is_inlined(NodeId id) { return (*graph_)[id].kind == Kind::product && readers_[id] == 1; }

    Pair value(const Term& term) {
        const Complex c = term.coefficient.value();
        if (term.is_constant()) {
            return math_.linear(c, {});
        }
        if (is_inlined(term.node) && c.imag() == 0) {
            return product((*graph_)[term.node].factors, c.real());
        }
        return math_.linear(0.0, {{c, value(term.node)}});
    }

    Pair value(NodeId id) {
        if (const auto known = values_.find(id); known != values_.end()) {
            return known->second;
        }
        const Pair result = compute((*graph_)[id]);
        return values_[id] = result;
    }

    Pair compute(const Node& node) {
        if (node.kind == Kind::product) {
            return product(node.factors, 1);
        }
        if (node.kind == Kind::exp) {
            return math_.exp(value(node.terms[0]));
        }
        if (node.kind == Kind::log) {
            const Term& argument = node.terms[0];
            const double sign = std::arg(argument.coefficient.value());
            return math_.log(value(argument), turn(argument.node, sign));
        }
        Complex constant = node.affine.constant().value();
        std::vector<std::pair<Complex, Pair>> terms;
        terms.reserve(node.affine.slope.size());
        for (std::size_t v = 0; v < node.affine.slope.size(); ++v) {
            terms.emplace_back(node.affine.slope[v].value(), program_->input(v));
        }
        for (const Term& term : node.terms) {
            if (term.is_constant()) {
                constant = term.coefficient.value();
                continue;
            }
            if (terms.size() == kernels::most_inputs) {
                terms = {{1, math_.linear(0.0, terms)}};
            }
            terms.emplace_back(term.coefficient.value(), value(term.node));
        }
        return math_.linear(constant, terms);
    }

    /// The argument that a base times exp(i offset) is expected to have, if it is not zero.
    Register turn(NodeId base, double offset = 0) {
        const auto found = options_->windings.find(base);
        const Winding winding = found == options_->windings.end() ? Winding{} : found->second;
        const double direction = std::arg(std::polar(1.0, winding.direction + offset));
        if (found == options_->windings.end() ||
            (std::abs(direction) < 1e-9 && program_->angle() == none)) {
            return none;
        }
        const double upper = direction < -3.14159265 ? -direction : direction; // +pi, not -pi
        return math_.linear(upper, {{winding.degree, program_->angle()}});
    }

    /// For a positive exponent.
    Pair power(NodeId id, double exponent) {
        if (exponent == 1) {
            return value(id);
        }
        if (const auto known = powers_.find({id, exponent}); known != powers_.end()) {
            return known->second;
        }
        Pair result;
        const double half = std::floor(exponent / 2);
        if (exponent > 1) {
            const double first = std::max(half, 1.0);
            result = math_.times(power(id, first), power(id, exponent - first));
        } else if (const Register angle = turn(id); angle != none || value(id).im != none) {
            result = math_.exp(math_.linear(0.0, {{exponent, math_.log(value(id), angle)}}));
        } else {
            const Function function = exponent == 0.5 ? Function::sqrt : Function::power;
            result.re = math_.apply(function, {value(id).re}, exponent);
        }
        return powers_[{id, exponent}] = result;
    }

    /// Whether the factor is a real form that nothing else reads, so that it needs no register.
    bool can_fuse(const Factor& factor) {
        const Node& node = (*graph_)[factor.node];
        return node.kind == Kind::affine && factor.exponent == -1 && readers_[factor.node] == 1 &&
               !options_->complex_input && options_->variables <= kernels::most_inputs &&
               node.affine.constant().is_real() &&
               std::ranges::all_of(node.affine.slope, &Wide::is_real);
    }

    Pair form_product(std::span<const Factor> forms, double factor, bool inverse) {
        std::vector<Register> in;
        in.reserve(options_->variables);
        for (std::size_t v = 0; v < options_->variables; ++v) {
            in.push_back(program_->input(v).re);
        }
        std::vector<double> c = {factor};
        for (const Factor& form : forms) {
            const Affine& affine = (*graph_)[form.node].affine;
            c.push_back(affine.constant().re.hi);
            for (const Wide& slope : affine.slope) {
                c.push_back(slope.re.hi);
            }
        }
        return {program_->emit(kernels::form_product(in.size(), forms.size(), inverse), in, c)};
    }

    Pair product(const std::vector<Factor>& factors, double coefficient) {
        std::vector<Factor> fused;
        std::vector<Pair> top;
        std::vector<Pair> bottom;
        for (const Factor& factor : factors) {
            if (can_fuse(factor)) {
                fused.push_back(factor);
            } else {
                (factor.exponent > 0 ? top : bottom)
                    .push_back(power(factor.node, std::abs(factor.exponent)));
            }
        }
        if (fused.size() == factors.size() && fused.size() > 1 &&
            fused.size() <= kernels::most_forms) {
            return form_product(fused, coefficient, true);
        }
        for (std::span<const Factor> rest = fused; !rest.empty();) {
            const std::size_t count = std::min(rest.size(), kernels::most_forms);
            bottom.push_back(count == 1 ? value(rest[0].node)
                                        : form_product(rest.first(count), 1, false));
            rest = rest.subspan(count);
        }
        return math_.ratio(top, bottom, coefficient);
    }

    const Graph* graph_;
    const TapeOptions* options_;
    Program* program_;
    Arithmetic math_;
    std::unordered_map<NodeId, int> readers_;
    std::unordered_map<NodeId, Pair> values_;
    std::map<std::pair<NodeId, double>, Pair> powers_;
};

} // namespace

std::shared_ptr<const Sampler> compile(const Graph& graph, std::span<const Term> roots,
                                       const TapeOptions& options) {
    const bool with_angle = options.complex_input && !options.windings.empty();
    auto program = std::make_shared<Program>(options.variables, options.complex_input, with_angle);
    Compiler(graph, options, *program).run(roots);
    return program;
}

} // namespace dimreg
