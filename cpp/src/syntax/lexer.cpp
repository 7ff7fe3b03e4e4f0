#include "syntax/lexer.hpp"

#include <algorithm>
#include <charconv>
#include <iomanip>
#include <utility>

#include "support/text.hpp"
#include "syntax/characters.hpp"

namespace dimreg {
namespace {

/// A double holds every integer of so many digits.
constexpr std::size_t exact_digits = 15;
/// FORM's optimiser breaks a number without a mark if it is longer than a line, which has 39
/// columns at least. Nobody types a number as long, and forgets an operator in it.
constexpr std::size_t unmarked_digits = 30;

bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }
bool is_one_of(char32_t c, std::u32string_view set) {
    return set.find(c) != std::u32string_view::npos;
}
bool continues_name(char32_t c) {
    return is_letter(c) || is_digit(c) || c == '\'' || subscript(c) != 0;
}

/// The number that `digits` spell, whatever the locale.
double value_of(const std::string& digits, std::string_view source, std::size_t offset) {
    double value = 0;
#ifdef __cpp_lib_to_chars
    const bool valid =
        std::from_chars(digits.data(), digits.data() + digits.size(), value).ec == std::errc();
#else
    std::istringstream in(digits);
    in.imbue(std::locale::classic());
    const bool valid = static_cast<bool>(in >> value);
#endif
    if (!valid) {
        refuse_at(source, offset, "this number is outside the range of double precision");
    }
    return value;
}

/// Token::Kind::end for a character that is no sign.
Token::Kind sign_kind(char32_t c) {
    switch (c) {
    case '+':
        return Token::Kind::plus;
    case '-':
        return Token::Kind::minus;
    case '*':
        return Token::Kind::times;
    case '/':
        return Token::Kind::divide;
    case '^':
        return Token::Kind::power;
    case '.':
        return Token::Kind::dot;
    case '@':
        return Token::Kind::middle_dot;
    case U'\u221A':
        return Token::Kind::root;
    case '(':
    case '[':
    case '{':
        return Token::Kind::open;
    case ')':
    case ']':
    case '}':
        return Token::Kind::close;
    case ',':
        return Token::Kind::comma;
    case '=':
        return Token::Kind::equals;
    case ';':
        return Token::Kind::semicolon;
    default:
        return Token::Kind::end;
    }
}

const char* advice(char32_t c) {
    switch (c) {
    case '\\':
        return ": write plain text, not LaTeX";
    case '|':
        return ": write the length of a vector as sqrt(k^2)";
    case '&':
        return ": print from FORM in its normal format, not as Fortran";
    default:
        return "";
    }
}

} // namespace

void Lexer::load() {
    const Character c = decode(source_, offset_);
    if (c.bytes == 0 && !at_end()) {
        refuse_at(source_, offset_, "the text is not valid UTF-8");
    }
    bytes_ = c.bytes;
    current_ = plain(c.code);
}

void Lexer::advance() {
    offset_ += bytes_;
    load();
}

char32_t Lexer::ahead(int steps) const {
    Lexer scout = *this;
    while (steps-- > 0) {
        scout.advance();
    }
    return scout.current_;
}

Token Lexer::next() {
    skip_spaces();
    Token token;
    token.offset = offset_;
    if (at_end()) {
        return token;
    }
    if (is_digit(current_) || (current_ == '.' && is_digit(ahead(1)))) {
        read_number(token);
    } else if (is_letter(current_)) {
        read_name(token);
    } else if (superscript(current_) != 0) {
        read_superscript(token);
    } else {
        read_sign(token);
    }
    return token;
}

void Lexer::skip_spaces() {
    const auto continues_line = [&] {
        return current_ == '\\' && is_one_of(decode(source_, offset_ + bytes_).code, U"\r\n");
    };
    while (current_ == ' ' || continues_line()) {
        advance();
    }
}

/// Passes a backslash that ends its line, if the word at hand `continues` on the next.
bool Lexer::join_lines(bool (*continues)(char32_t)) {
    if (current_ != '\\') {
        return false;
    }
    Lexer scout = *this;
    scout.skip_spaces();
    if (!continues(scout.current_)) {
        return false;
    }
    *this = scout;
    return true;
}

/// The same for a bare line break in a number, of which so many `digits` were read.
bool Lexer::join_long_number(std::size_t digits) {
    if (digits == 0 || at_end() || (source_[offset_] != '\n' && source_[offset_] != '\r')) {
        return false;
    }
    const auto past = [&](std::string_view set, std::size_t from) {
        return std::min(source_.find_first_not_of(set, from), source_.size());
    };
    const std::size_t first = past(" \t\r\n", offset_);
    const std::size_t more = past("0123456789", first) - first;
    if (more == 0 || digits + more < unmarked_digits) {
        return false;
    }
    offset_ = first;
    load();
    return true;
}

void Lexer::take_digits(std::string& digits) {
    for (; is_digit(current_) || join_lines(is_digit) || join_long_number(digits.size());
         advance()) {
        digits += static_cast<char>(current_);
    }
}

void Lexer::take_exponent(std::string& digits) {
    if (current_ == '*' && ahead(1) == '^') { // Mathematica's 1.5*^-3
        advance();
    } else if (!is_one_of(current_, U"eEdD")) {
        return;
    }
    const bool is_signed = is_one_of(ahead(1), U"+-");
    if (!is_digit(ahead(is_signed ? 2 : 1))) {
        return;
    }
    if (is_signed && is_one_of(current_, U"dD") && digits.find('.') == std::string::npos) {
        refuse_at(source_, offset_,
                  "this is either a product with d or a Fortran exponent: write 2*d-4 or 2e-4");
    }
    advance();
    digits += current_ == '-' ? "e-" : "e";
    if (is_signed) {
        advance();
    }
    take_digits(digits);
}

void Lexer::read_number(Token& token) {
    std::string digits;
    take_digits(digits);
    if (current_ == '.') {
        digits += '.';
        advance();
        take_digits(digits);
    }
    take_exponent(digits);
    const bool imaginary = is_one_of(current_, U"ijIJ") && !continues_name(ahead(1));
    token.kind = Token::Kind::number;
    if (!imaginary && digits.size() > exact_digits &&
        digits.find_first_of(".e") == std::string::npos) {
        token.text = std::move(digits);
        return;
    }
    const double value = value_of(digits, source_, token.offset);
    if (imaginary) {
        advance();
    }
    token.number = imaginary ? Complex(0, value) : Complex(value);
}

void Lexer::read_superscript(Token& token) {
    const char sign = superscript(current_);
    if (sign == '+' || sign == '-') {
        advance();
    }
    std::string digits;
    for (; superscript(current_) >= '0'; advance()) {
        digits += superscript(current_);
    }
    if (digits.empty()) {
        refuse_at(source_, token.offset, "a raised sign needs raised digits after it");
    }
    token.kind = Token::Kind::superscript;
    token.number = (sign == '-' ? -1 : 1) * value_of(digits, source_, token.offset);
}

void Lexer::read_name(Token& token) {
    token.kind = Token::Kind::name;
    for (; continues_name(current_) || join_lines(continues_name); advance()) {
        const char digit = subscript(current_);
        append_utf8(token.text, digit != 0 ? static_cast<unsigned char>(digit) : current_);
    }
    using namespace std::string_view_literals;
    if (token.text == "\xCE\xB5"sv) {
        token.text = "eps";
    } else if (token.text == "\xCF\x80"sv) {
        token.text = "pi";
    }
}

void Lexer::read_sign(Token& token) {
    token.kind = sign_kind(current_);
    if (token.kind == Token::Kind::end) {
        reject_character();
    }
    append_utf8(token.text, current_);
    advance();
    if (token.kind == Token::Kind::times && current_ == '*') {
        token.kind = Token::Kind::power;
        advance();
    }
}

void Lexer::reject_character() const {
    const bool printable = current_ > ' ' && current_ < 0x7F;
    const std::string shown = printable ? text("'", static_cast<char>(current_), "'")
                                        : text("U+", std::hex, std::uppercase, std::setfill('0'),
                                               std::setw(4), static_cast<std::uint32_t>(current_));
    refuse_at(source_, offset_, text("unexpected character ", shown, advice(current_)));
}

} // namespace dimreg
