#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "dimreg/series.hpp"

namespace dimreg {

struct Token {
    enum class Kind : std::uint8_t {
        end,
        number,
        name,
        superscript, ///< a raised integer
        plus,
        minus,
        times,
        divide,
        power,
        dot,        ///< a.b
        middle_dot, ///< a centred dot, or @
        root,       ///< the radical sign
        open,
        close,
        comma,
        equals,
        semicolon,
    };

    Kind kind = Kind::end;
    std::size_t offset = 0; ///< in bytes
    Complex number = 0;     ///< 0 for a long integer, which a double would round
    std::string text; ///< a name in its plain spelling, a sign, or the digits of a long integer
};

/// Cuts UTF-8 text into tokens. Throws InputError at what cannot be one.
class Lexer {
  public:
    explicit Lexer(std::string_view source) : source_(source) { load(); }

    Token next();

  private:
    void load();
    void advance();
    [[nodiscard]] char32_t ahead(int steps) const;
    [[nodiscard]] bool at_end() const { return offset_ == source_.size(); }

    void skip_spaces();
    bool join_lines(bool (*continues)(char32_t));
    bool join_long_number(std::size_t digits);
    void take_digits(std::string& digits);
    void take_exponent(std::string& digits);
    void read_number(Token& token);
    void read_superscript(Token& token);
    void read_name(Token& token);
    void read_sign(Token& token);
    [[noreturn]] void reject_character() const;

    std::string_view source_;
    std::size_t offset_ = 0;
    std::size_t bytes_ = 0;
    char32_t current_ = 0; ///< in its plain form
};

} // namespace dimreg
