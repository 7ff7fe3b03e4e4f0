// UTF-8, and the many characters that print uses for one mathematical sign.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace dimreg {

struct Character {
    char32_t code = 0;
    std::size_t bytes = 0; ///< 0 at the end of the text, and where it is not valid UTF-8
};

Character decode(std::string_view text, std::size_t offset);
void append_utf8(std::string& text, char32_t code);

/// The plain form of a character: '-' for any dash, ' ' for any space, 'k' for an italic k.
/// Every multiplication dot becomes '@'.
char32_t plain(char32_t code);
bool is_letter(char32_t code);
/// The digit or sign that a superscript or a subscript shows, or 0 for any other character.
char superscript(char32_t code);
char subscript(char32_t code);

/// Throws an InputError that gives `problem`, and shows the text with a mark under `offset`.
[[noreturn]] void refuse_at(std::string_view source, std::size_t offset, std::string_view problem);

} // namespace dimreg
