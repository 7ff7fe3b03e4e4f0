// From the loosest binding to the tightest:
//
//   text    = {target "=" sum ";"} [sum [";"]]
//   target  = name ["(" integer ")" | "[" integer "]"]
//   sum     = product {("+" | "-") product}
//   product = factor {("*" | "/" | middle dot) factor}
//   factor  = ("+" | "-") factor | dotted [superscript] ["^" factor]
//   dotted  = indexed ["." indexed]
//   indexed = primary ["[" integer "]"]
//   primary = number | name | function group | call | group | radical dotted
//   call    = name "(" sum {"," sum} ")" | name "[" sum {"," sum} "]"
//   group   = "(" sum ")" | "[" sum "]" | "{" sum "}"
//
// A middle dot multiplies numbers as well as vectors, so it binds like "*". A target stands for
// its latest value, as a shared node, so statements leave no trace in the tree.
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "dimreg/expr.hpp"
#include "dimreg/limits.hpp"
#include "support/text.hpp"
#include "syntax/characters.hpp"
#include "syntax/integers.hpp"
#include "syntax/lexer.hpp"
#include "syntax/syntax.hpp"

namespace dimreg {
namespace {

using Function = Expr (*)(const Expr&);

Function function_named(std::string_view name) {
    if (name == "sqrt" || name == "Sqrt") {
        return sqrt;
    }
    if (name == "exp" || name == "Exp") {
        return exp;
    }
    if (name == "log" || name == "Log" || name == "ln") {
        return log;
    }
    return nullptr;
}

/// Longer factors seldom come twice, and looking each one up would be quadratic in the nesting.
constexpr std::size_t longest_repeat = 256;
/// The same for numbers, of which a long text can have millions.
constexpr std::size_t longest_repeated_number = 6;

constexpr double highest_component = 99;

bool is_index(const Token& token, double highest) {
    const double n = token.number.real();
    return token.kind == Token::Kind::number && token.text.empty() &&
           token.number == std::floor(n) && n <= highest;
}

char closing(char open) { return std::string_view(")]}")[std::string_view("([{").find(open)]; }

class Parser {
  public:
    explicit Parser(std::string_view source)
        : source_(source), lexer_(source), token_(lexer_.next()) {}

    Expr all(bool takes_statements) {
        if (at(Token::Kind::end)) {
            refuse("the expression is empty");
        }
        while (const std::optional<std::string> name = takes_statements ? target() : std::nullopt) {
            Expr value = sum();
            if (at(Token::Kind::end)) {
                reject("a statement must end with ';'. Values belong in the kinematics");
            }
            if (!at(Token::Kind::semicolon)) {
                reject_after_operand();
            }
            take();
            if (at(Token::Kind::end)) {
                return value;
            }
            if (symbols_.erase(*name) > 0) {
                forget_repeats();
            }
            targets_.insert_or_assign(*name, std::move(value));
        }
        Expr value = sum();
        if (takes_statements && at(Token::Kind::semicolon)) {
            const std::size_t end = take().offset;
            if (!at(Token::Kind::end)) {
                refuse_at(source_, end, "only the last statement may lack a name: write a = ...;");
            }
        }
        if (!at(Token::Kind::end)) {
            reject_after_operand();
        }
        return value;
    }

  private:
    [[nodiscard]] bool at(Token::Kind kind) const { return token_.kind == kind; }
    Token take() { return std::exchange(token_, lexer_.next()); }
    [[noreturn]] void reject(std::string_view problem) const {
        refuse_at(source_, token_.offset, problem);
    }

    [[noreturn]] void reject_after_operand() const {
        if (at(Token::Kind::close)) {
            reject(text("this '", token_.text, "' closes no bracket of its kind"));
        }
        if (at(Token::Kind::dot) || at(Token::Kind::superscript)) {
            reject("this is ambiguous: add brackets, as in (a.b)*c or (a^2)^3");
        }
        if (at(Token::Kind::comma)) {
            reject("unexpected character ',': write decimals with a point; sqrt, exp, log and "
                   "Gamma take one argument");
        }
        if (at(Token::Kind::equals)) {
            reject("unexpected character '=': values belong in the kinematics, and a statement is "
                   "name = ...;");
        }
        if (at(Token::Kind::semicolon)) {
            reject("unexpected character ';': it ends a statement, outside all brackets");
        }
        reject("an operator is missing: multiplication is never implied, so write * here");
    }

    /// The name with the index that follows in `scout`, as w(3) is written for an array.
    static std::optional<std::string> element(const std::string& name, const Token& open,
                                              Lexer& scout) {
        if (open.kind != Token::Kind::open || open.text == "{") {
            return std::nullopt;
        }
        const Token index = scout.next();
        if (!is_index(index, 1e15) || scout.next().text != std::string(1, closing(open.text[0]))) {
            return std::nullopt;
        }
        return name + "(" + std::to_string(std::llround(index.number.real())) + ")";
    }

    /// Reads the start of a statement, if one is at hand.
    std::optional<std::string> target() {
        if (!at(Token::Kind::name)) {
            return std::nullopt;
        }
        Lexer scout = lexer_;
        const Token next = scout.next();
        const bool is_plain = next.kind == Token::Kind::equals;
        std::optional<std::string> name =
            is_plain ? token_.text : element(token_.text, next, scout);
        if (!name || (!is_plain && scout.next().kind != Token::Kind::equals)) {
            return std::nullopt;
        }
        if (!is_plain && arrays_.insert(token_.text).second) {
            forget_repeats();
        }
        lexer_ = scout;
        take();
        return name;
    }

    template <class... Arguments>
    Expr nested(Expr (Parser::*rule)(Arguments...), Arguments... arguments) {
        if (++depth_ > limits::nesting) {
            reject(text("the expression is nested more than ", limits::nesting, " deep"));
        }
        Expr value = (this->*rule)(arguments...);
        --depth_;
        return value;
    }

    Expr sum() {
        Expr value = product();
        while (at(Token::Kind::plus) || at(Token::Kind::minus)) {
            const bool minus = take().kind == Token::Kind::minus;
            const Expr term = product();
            value = minus ? value - term : value + term;
        }
        return value;
    }

    Expr product() {
        Expr value = factor(true);
        while (at(Token::Kind::times) || at(Token::Kind::divide) || at(Token::Kind::middle_dot)) {
            const Token::Kind kind = take().kind;
            const Expr other = factor(kind != Token::Kind::divide);
            if (kind == Token::Kind::middle_dot) {
                value = dot(value, other);
            } else {
                value = kind == Token::Kind::times ? value * other : value / other;
            }
        }
        return value;
    }

    /// A fraction may be read as one number if the factor `is_above` the line.
    Expr factor(bool is_above) {
        if (at(Token::Kind::plus) || at(Token::Kind::minus)) {
            const bool minus = take().kind == Token::Kind::minus;
            const Expr value = nested(&Parser::factor, is_above);
            return minus ? -value : value;
        }
        if (const std::optional<Expr> fraction = is_above ? long_fraction() : std::nullopt) {
            return *fraction;
        }
        const std::size_t start = token_.offset;
        const std::size_t earlier_uses = uses_of_targets_;
        Expr value = dotted();
        if (at(Token::Kind::superscript)) {
            value = pow(value, take().number);
        }
        if (at(Token::Kind::power)) {
            take();
            value = pow(value, nested(&Parser::factor, false));
        }
        return uses_of_targets_ == earlier_uses ? shared(value, start) : value;
    }

    /// The first node for the text from `start` to here. Most factors of a long sum repeat. Sums
    /// and products stay apart, since their operands join the chain around them.
    Expr shared(const Expr& value, std::size_t start) {
        const Syntax::Kind kind = value.node()->kind;
        std::string_view written = source_.substr(start, token_.offset - start);
        written = written.substr(0, written.find_last_not_of(" \t\r\n") + 1);
        const bool may_repeat = kind == Syntax::Kind::number
                                    ? written.size() <= longest_repeated_number
                                    : (kind == Syntax::Kind::dot || kind == Syntax::Kind::power ||
                                       kind == Syntax::Kind::call) &&
                                          written.size() <= longest_repeat;
        return may_repeat ? repeats_.try_emplace(written, value).first->second : value;
    }

    /// For when a name changes its meaning. `clear` would take as long as the table once was.
    void forget_repeats() { repeats_ = decltype(repeats_)(); }

    [[nodiscard]] Expr quotient(std::string_view denominator) const {
        const Wide value = quotient_of(token_.text, denominator);
        if (!value.is_finite()) {
            reject("this number is outside the range of double precision");
        }
        return wide_number(value);
    }

    /// Reads a fraction of two long integers, which may be in range although they are not.
    std::optional<Expr> long_fraction() {
        if (!at(Token::Kind::number) || token_.text.empty()) {
            return std::nullopt;
        }
        Lexer scout = lexer_;
        if (scout.next().kind != Token::Kind::divide) {
            return std::nullopt;
        }
        const Token below = scout.next();
        const Token::Kind after = Lexer(scout).next().kind;
        if (below.kind != Token::Kind::number || below.text.empty() ||
            after == Token::Kind::power || after == Token::Kind::superscript ||
            after == Token::Kind::dot) {
            return std::nullopt;
        }
        Expr value = quotient(below.text);
        lexer_ = scout;
        take();
        return value;
    }

    Expr dotted() {
        Expr value = indexed();
        if (!at(Token::Kind::dot)) {
            return value;
        }
        take();
        if (at(Token::Kind::number)) {
            reject("a vector must follow the point of a scalar product");
        }
        return dot(value, indexed());
    }

    Expr indexed() {
        Expr value = primary();
        if (!at(Token::Kind::open) || token_.text != "[") {
            return value;
        }
        const std::size_t bracket = take().offset;
        const Token index = take();
        if (!is_index(index, highest_component) || token_.text != "]") {
            refuse_at(source_, bracket, "write a component as k[0], or a product with *");
        }
        take();
        return value[static_cast<int>(index.number.real())];
    }

    Expr primary() {
        switch (token_.kind) {
        case Token::Kind::number: {
            Expr value = token_.text.empty() ? Expr(token_.number) : quotient("1");
            take();
            return value;
        }
        case Token::Kind::name:
            return named();
        case Token::Kind::open:
            return group();
        case Token::Kind::root:
            take();
            return sqrt(nested(&Parser::dotted));
        case Token::Kind::end:
            reject("the expression ends too early: a number, a name or a bracket must follow");
        default:
            reject("a number, a name or an opening bracket must stand here");
        }
    }

    /// Whether the bracket at hand is that of a component, as in k[0].
    [[nodiscard]] bool has_index() const {
        if (token_.text != "[") {
            return false;
        }
        Lexer scout = lexer_;
        return is_index(scout.next(), highest_component) && scout.next().text == "]";
    }

    Expr named() {
        const Token name = take();
        if (const Function function = function_named(name.text)) {
            if (!at(Token::Kind::open)) {
                refuse_at(source_, name.offset, text("write ", name.text, "(...) with brackets"));
            }
            return function(group());
        }
        // Without a bracket these are names like any other, as for a width.
        const bool is_gamma =
            name.text == "Gamma" || name.text == "gamma" || name.text == "\xCE\x93";
        if (is_gamma && at(Token::Kind::open) && token_.text != "{" && !has_index()) {
            return gamma_function(group());
        }
        if (arrays_.contains(name.text)) {
            Lexer scout = lexer_;
            if (const std::optional<std::string> own = element(name.text, token_, scout)) {
                ++uses_of_targets_; // also if it is a call, until a statement sets this element
                if (const auto entry = targets_.find(*own); entry != targets_.end()) {
                    lexer_ = scout;
                    take();
                    return entry->second;
                }
            }
        }
        if (at(Token::Kind::open) && token_.text != "{" && !has_index()) {
            return call(name.text);
        }
        if (const auto entry = targets_.find(name.text); entry != targets_.end()) {
            ++uses_of_targets_;
            return entry->second;
        }
        auto known = symbols_.find(name.text);
        if (known == symbols_.end()) {
            known = symbols_.emplace(name.text, Expr::symbol(name.text)).first;
        }
        return known->second;
    }

    /// Ends what `open` began.
    void close(const Token& open) {
        if (at(Token::Kind::end)) {
            refuse_at(source_, open.offset, text("this '", open.text, "' is never closed"));
        }
        if (!at(Token::Kind::close) || token_.text[0] != closing(open.text[0])) {
            reject_after_operand();
        }
        take();
    }

    Expr group() {
        const Token open = take();
        Expr value = nested(&Parser::sum);
        close(open);
        return value;
    }

    /// What `item` reads, between the brackets at hand and with commas.
    std::vector<Expr> list(Expr (Parser::*item)()) {
        const Token open = take();
        std::vector<Expr> items = {nested(item)};
        while (at(Token::Kind::comma)) {
            take();
            items.push_back(nested(item));
        }
        close(open);
        return items;
    }

    Syntax::Label call_label(const std::string& name) {
        if (!copy_) {
            copy_ = std::make_shared<const std::string>(source_);
        }
        return {{}, name, {}, copy_, token_.offset};
    }

    Expr call(const std::string& name) {
        Syntax::Label label = call_label(name);
        const std::vector<Expr> items = list(name == "FAD" ? &Parser::propagator : &Parser::sum);
        if (name == "FAD") {
            return std::accumulate(items.begin() + 1, items.end(), items[0], std::multiplies<>());
        }
        if (name != "SPD") {
            return function_call(std::move(label), items);
        }
        if (items.size() > 2) {
            refuse_at(source_, label.offset, "SPD takes one or two vectors");
        }
        return dot(items.front(), items.back());
    }

    /// An argument of FeynCalc's FAD: a momentum, {momentum, mass} or {momentum, mass, power}.
    Expr propagator() {
        Syntax::Label label = call_label("FAD");
        std::vector<Expr> parts = token_.text == "{" ? list(&Parser::sum) : std::vector{sum()};
        if (parts.size() > 3) {
            refuse_at(source_, label.offset, "write a line of FAD as k, {k, m} or {k, m, power}");
        }
        const Expr line =
            function_call(std::move(label), std::array{parts[0], parts.size() > 1 ? parts[1] : 0});
        return parts.size() == 3 ? pow(line, parts[2]) : line;
    }

    std::string_view source_;
    std::shared_ptr<const std::string> copy_; ///< of the source, for the messages about calls
    Lexer lexer_;
    Token token_;
    std::unordered_map<std::string, Expr> symbols_; ///< one node per name saves memory
    std::unordered_map<std::string_view, Expr> repeats_;
    std::unordered_map<std::string, Expr> targets_;
    std::unordered_set<std::string> arrays_; ///< the names of the targets with an index
    std::size_t uses_of_targets_ = 0;
    int depth_ = 0;
};

Expr parsed_text(std::string_view text, bool takes_statements) {
    if (text.size() > limits::text_length) {
        refuse("the text is longer than ", limits::text_length, " bytes: integrate it in parts");
    }
    return Parser(text).all(takes_statements);
}

} // namespace

Expr parse(std::string_view text) { return parsed_text(text, true); }

Expr parse_key(std::string_view text) { return parsed_text(text, false); }

} // namespace dimreg
