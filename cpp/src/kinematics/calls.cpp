#include "kinematics/calls.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "dimreg/limits.hpp"
#include "support/text.hpp"
#include "syntax/characters.hpp"

namespace dimreg {
namespace {

struct BuiltIn {
    std::string_view name;
    std::string_view parameters; ///< one letter each
    std::string_view body;
    std::optional<Metric> metric = std::nullopt;
};

/// FORM contracts two e_ to the determinant of the scalar products, with no sign. In the Minkowski
/// metric e_ is therefore imaginary. Its sign is that of the trace of gamma_5 a b c d = 4 e_, with
/// gamma_5 = i gamma^0 gamma^1 gamma^2 gamma^3.
constexpr std::string_view determinant_text =
    "((a[0]*b[1] - a[1]*b[0]) * (c[2]*d[3] - c[3]*d[2])"
    " - (a[0]*b[2] - a[2]*b[0]) * (c[1]*d[3] - c[3]*d[1])"
    " + (a[0]*b[3] - a[3]*b[0]) * (c[1]*d[2] - c[2]*d[1])"
    " + (a[1]*b[2] - a[2]*b[1]) * (c[0]*d[3] - c[3]*d[0])"
    " - (a[1]*b[3] - a[3]*b[1]) * (c[0]*d[2] - c[2]*d[0])"
    " + (a[2]*b[3] - a[3]*b[2]) * (c[0]*d[1] - c[1]*d[0]))";

constexpr std::array<BuiltIn, 6> built_ins = {{
    {"rat", "ab", "a/b"},
    {"rat", "a", "a"},
    {"sqrt_", "a", "sqrt(a)"},
    {"ln_", "a", "log(a)"},
    {"e_", "abcd", determinant_text},
    {"FAD", "pm", "1/(p.p - m^2)", Metric::minkowski}, // the parser makes one call for each line
}};

/// What to do about a function of FeynCalc or FORM that is not built in; null for any other.
const char* foreign_advice(std::string_view name) {
    if (name == "FAD") {
        return "FeynCalc's FAD is in the Minkowski metric: set the option metric to minkowski";
    }
    if (name == "SP") {
        return "FeynCalc's SP has four dimensions: write a scalar product as k.p or SPD[k, p], "
               "which have d";
    }
    if (name == "Pair" || name == "FeynAmpDenominator" || name == "ScalarProduct") {
        return "this is FeynCalc's internal notation: apply FCE, which gives SPD and FAD, or write "
               "a scalar product as k.p";
    }
    if (name == "SFAD") {
        return "FeynCalc's SFAD is not read: write a line as FAD[{k, m}] or 1/(k^2 - m^2)";
    }
    if (name == "FV" || name == "FVD" || name == "MT" || name == "MTD" || name == "d_") {
        return "an integrand has no indices: contract them, and write a scalar product as k.p";
    }
    if (name == "g_" || name == "gi_" || name == "g5_" || name == "g6_" || name == "g7_") {
        return "an integrand has no Dirac matrices: let FORM take the trace, with tracen";
    }
    return nullptr;
}

} // namespace

void Calls::define(const std::string& written, const Syntax& key, const Expr& body) {
    std::vector<std::string> parameters;
    for (const Syntax::Pointer& argument : key.arguments()) {
        if (argument->kind != Syntax::Kind::symbol ||
            std::ranges::count(parameters, argument->name()) > 0) {
            refuse("the kinematics key '", written, "' defines a function, so its arguments must ",
                   "be different plain names, as in den(p, m)");
        }
        parameters.push_back(argument->name());
    }
    Function function = compiled(parameters, body);
    // Whoever writes "SP(p1, p2)": "s/2" means these two vectors, and not any two.
    if (!function.result &&
        !std::ranges::all_of(parameters, [](const std::string& p) { return p.starts_with('_'); })) {
        refuse("the kinematics key '", written, "' defines a function for all arguments, but its ",
               "value uses none of them: give a scalar product as p1.p2, or begin the name of ",
               "each argument with _ if the function is meant to be constant");
    }
    if (!functions_.try_emplace({key.name(), parameters.size()}, std::move(function)).second) {
        refuse("the function '", key.name(), "' is given twice in the kinematics");
    }
}

void Calls::close(Metric metric, const IsValue& is_value) {
    minkowski_ = metric == Metric::minkowski;
    for (const BuiltIn& built_in : built_ins) {
        if (const std::string name(built_in.name); is_value(name)) {
            hidden_.push_back(name);
        }
    }
    for (const auto& [signature, function] : functions_) {
        if (is_value(signature.first)) {
            refuse("'", signature.first, "' is both a function and a value: rename one of them");
        }
    }
    std::vector<Signature> path;
    for (const auto& [signature, function] : functions_) {
        measure(signature, path);
    }
}

std::optional<Calls::Signature> Calls::signature_of(const Syntax& node) {
    if (node.kind == Syntax::Kind::call) {
        return Signature(node.name(), node.arguments().size());
    }
    if (node.kind == Syntax::Kind::component && node.left->kind == Syntax::Kind::symbol) {
        return Signature(node.left->name(), 1);
    }
    return std::nullopt;
}

Calls::Function Calls::compiled(const std::vector<std::string>& parameters, const Expr& body) {
    Function function;
    function.body = body.node();
    std::unordered_map<std::string_view, std::size_t> named;
    for (const std::string& parameter : parameters) {
        named.emplace(parameter, named.size());
    }
    std::unordered_map<const Syntax*, std::optional<std::size_t>> places = {{nullptr, {}}};
    std::vector<const Syntax*> pending = {body.node().get()};
    while (!pending.empty()) {
        const Syntax* node = pending.back();
        const auto left = places.find(node->left.get());
        const auto right = places.find(node->right.get());
        if (left == places.end() || right == places.end()) {
            pending.push_back(left == places.end() ? node->left.get() : node->right.get());
            continue;
        }
        pending.pop_back();
        std::optional<std::size_t> place;
        if (node->kind == Syntax::Kind::symbol && named.contains(node->name())) {
            place = named.at(node->name());
        } else if (left->second || right->second) {
            place = parameters.size() + function.steps.size();
            function.steps.push_back({node, left->second, right->second});
        }
        const std::optional<Signature> callee = signature_of(*node);
        if (callee && (node->kind == Syntax::Kind::call || !place)) {
            function.calls.emplace_back(*callee, place.has_value());
        }
        places.emplace(node, place);
    }
    function.result = places.at(body.node().get());
    return function;
}

Calls::Function* Calls::find(const Signature& signature) {
    if (const auto own = functions_.find(signature); own != functions_.end()) {
        return &own->second;
    }
    const Metric own_metric = minkowski_ ? Metric::minkowski : Metric::euclidean;
    for (const auto& [name, letters, body, metric] : built_ins) {
        if (name == signature.first && letters.size() == signature.second &&
            metric.value_or(own_metric) == own_metric && std::ranges::count(hidden_, name) == 0) {
            std::vector<std::string> parameters;
            for (const char letter : letters) {
                parameters.emplace_back(1, letter);
            }
            const Expr value =
                name == "e_" && minkowski_ ? Complex(0, 1) * parse(body) : parse(body);
            return &functions_.emplace(signature, compiled(parameters, value)).first->second;
        }
    }
    return nullptr;
}

/// A body has no conditions, so the size of a call is known before any of it is made.
double Calls::measure(const Signature& signature, std::vector<Signature>& path) {
    Function* function = find(signature);
    if (function == nullptr || function->size > 0) {
        return function == nullptr ? 0 : function->size;
    }
    std::string circle;
    std::for_each(std::ranges::find(path, signature), path.end(),
                  [&](const Signature& caller) { circle += caller.first + " -> "; });
    if (!circle.empty()) {
        refuse("the kinematics are defined in a circle: ", circle, signature.first);
    }
    if (path.size() == limits::nesting) {
        refuse("the kinematics are nested more than ", limits::nesting, " deep");
    }
    path.push_back(signature);
    auto size = static_cast<double>(function->steps.size() + 1);
    for (const auto& [callee, holds_parameter] : function->calls) {
        const double its_size = measure(callee, path);
        size += holds_parameter ? its_size : 0;
    }
    path.pop_back();
    return function->size = size;
}

const Syntax* Calls::open(const Syntax& node) {
    if (const Syntax::Pointer* known = opened(node)) {
        return known->get();
    }
    const std::optional<Signature> signature = signature_of(node);
    const Function* function = signature ? find(*signature) : nullptr;
    if (function == nullptr) {
        return nullptr;
    }
    std::vector<Signature> path;
    if (made_ + measure(*signature, path) > static_cast<double>(limits::expansion)) {
        refuse("with '", signature->first, "', the calls of functions grow to more than ",
               limits::expansion, " operations: look for a definition that multiplies its calls, ",
               "or integrate in parts");
    }
    made_ += static_cast<double>(function->steps.size() + 1);
    std::vector<Syntax::Pointer> made = node.kind == Syntax::Kind::call
                                            ? node.arguments()
                                            : std::vector{Expr(node.number()).node()};
    for (const auto& [step, left, right] : function->steps) {
        made.push_back(
            step->with(left ? made[*left] : step->left, right ? made[*right] : step->right));
    }
    return (opened_[&node] = function->result ? made[*function->result] : function->body).get();
}

const Syntax::Pointer* Calls::opened(const Syntax& node) const {
    const auto entry = opened_.find(&node);
    return entry == opened_.end() ? nullptr : &entry->second;
}

void Calls::reject(const Syntax& call, bool is_value) const {
    const std::string& name = call.name();
    const std::size_t count = call.arguments().size();
    const auto problem = [&]() -> std::string {
        if (is_value) {
            return text("'", name, "' is no function: write * here to multiply. A vector has no ",
                        "index: write k.p for k(mu)*p(mu), and a component as k[0]");
        }
        const auto takes = [&](std::size_t wanted) {
            return text("the function '", name, "' takes ", wanted,
                        wanted == 1 ? " argument" : " arguments", ", not ", count);
        };
        if (const auto other = functions_.lower_bound({name, 0});
            other != functions_.end() && other->first.first == name) {
            return takes(other->first.second);
        }
        if (const char* advice = foreign_advice(name)) {
            return advice;
        }
        const auto* const built_in = std::ranges::find(built_ins, name, &BuiltIn::name);
        if (built_in != built_ins.end()) {
            return takes(built_in->parameters.size());
        }
        std::string parameters = "x1";
        for (std::size_t i = 2; i <= count; ++i) {
            parameters += i == count || i < 4 ? text(", x", i) : i == 4 ? ", ..." : "";
        }
        return text("unknown function '", name, "': define it in the kinematics with the key \"",
                    name, "(", parameters, ")\", as in {\"den(p, m)\": \"1/(p^2 - m^2)\"}, or ",
                    "write * here to multiply. Without a definition, the only functions are ",
                    "sqrt, exp, log, Gamma, and a few of FORM and FeynCalc");
    };
    refuse_at(*call.label().source, call.label().offset, problem());
}

} // namespace dimreg
