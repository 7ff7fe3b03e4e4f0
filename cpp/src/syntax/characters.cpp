#include "syntax/characters.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "support/text.hpp"

namespace dimreg {
namespace {

/// Characters shown on either side of the place of an error.
constexpr std::size_t excerpt_reach = 36;

constexpr std::array<std::pair<char32_t, std::u32string_view>, 11> lookalikes = {{
    {U' ', U"\u0085\u00A0\u00AD\u2028\u2029\u202F\u205F\u2060\u2061\u3000\uFEFF"},
    {U'-', U"\u2010\u2011\u2012\u2013\u2014\u2212\uFE63"},
    {U'*', U"\u00D7\u2062\u2217\u2A2F"},
    {U'@', U"\u00B7\u2022\u2219\u22C5"},
    {U'/', U"\u00F7\u2044\u2215"},
    {U'^', U"\u02C6"},
    {U'\'', U"\u2019\u2032"},
    {U'h', U"\u210E"},
    {U'\u03B5', U"\u03F5\u025B\U0001D716"}, // epsilon
    {U'\u03BC', U"\u00B5"},                 // mu
    {U'\u0394', U"\u2206"},                 // Delta
}};

bool within(char32_t code, char32_t first, char32_t last) { return code >= first && code <= last; }

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

} // namespace

Character decode(std::string_view text, std::size_t offset) {
    if (offset >= text.size()) {
        return {};
    }
    const char32_t lead = static_cast<unsigned char>(text[offset]);
    if (lead < 0x80) {
        return {lead, 1};
    }
    const std::size_t bytes = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
    if (!within(lead, 0xC2, 0xF4) || offset + bytes > text.size()) {
        return {};
    }
    char32_t code = lead & (0x7FU >> bytes);
    for (const char byte : text.substr(offset + 1, bytes - 1)) {
        if (!is_continuation(byte)) {
            return {};
        }
        code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    }
    constexpr std::array<char32_t, 3> smallest = {0x80, 0x800, 0x10000};
    const bool valid =
        within(code, smallest.at(bytes - 2), 0x10FFFF) && !within(code, 0xD800, 0xDFFF);
    return valid ? Character{code, bytes} : Character{};
}

void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) {
        text += static_cast<char>(code);
        return;
    }
    unsigned rest = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
    text += static_cast<char>(0xFF80U >> rest | code >> (6 * rest));
    while (rest-- > 0) {
        text += static_cast<char>(0x80U | (code >> (6 * rest) & 0x3FU));
    }
}

char32_t plain(char32_t code) {
    if (within(code, '\t', '\r') || within(code, 0x2000, 0x200D)) {
        return ' ';
    }
    if (code < 0x80) {
        return code;
    }
    if (within(code, 0xFF01, 0xFF5E)) { // full width
        return code - 0xFF01 + '!';
    }
    if (within(code, 0x1D400, 0x1D6A3)) { // the mathematical alphabets
        const char32_t index = (code - 0x1D400) % 52;
        return index < 26 ? 'A' + index : 'a' + index - 26;
    }
    if (within(code, 0x1D6FC, 0x1D714)) { // italic Greek
        return code - 0x1D6FC + 0x3B1;
    }
    for (const auto& [meaning, forms] : lookalikes) {
        if (forms.find(code) != std::u32string_view::npos) {
            return meaning;
        }
    }
    return code;
}

bool is_letter(char32_t code) {
    return within(code, 'a', 'z') || within(code, 'A', 'Z') || code == '_' ||
           within(code, 0xC0, 0x24F) ||  // Latin with accents
           within(code, 0x391, 0x3F5) || // Greek
           code == 0x210F || code == 0x2113;
}

char superscript(char32_t code) {
    constexpr std::u32string_view raised =
        U"\u2070\u00B9\u00B2\u00B3\u2074\u2075\u2076\u2077\u2078\u2079\u207A\u207B";
    const std::size_t index = code < 0x80 ? std::u32string_view::npos : raised.find(code);
    return index == std::u32string_view::npos ? '\0' : std::string_view("0123456789+-")[index];
}

char subscript(char32_t code) {
    return within(code, 0x2080, 0x2089) ? static_cast<char>(code - 0x2080 + '0') : '\0';
}

void refuse_at(std::string_view source, std::size_t offset, std::string_view problem) {
    const std::string_view before = source.substr(0, offset);
    const std::size_t line_start = before.rfind('\n') + 1;
    const auto column = static_cast<std::size_t>(
        std::ranges::count(before.substr(line_start), false, is_continuation));
    const std::size_t first = column - std::min(column, excerpt_reach);

    std::string excerpt = first > 0 ? "..." : "";
    const std::size_t mark = excerpt.size() + column - first;
    for (std::size_t at = line_start, index = 0;; ++index) {
        const Character c = decode(source, at);
        if (c.bytes == 0 || c.code == '\n') {
            break;
        }
        if (index > column + excerpt_reach) {
            excerpt += "...";
            break;
        }
        if (index >= first) {
            const bool blank = c.code < ' ' || within(c.code, 0x7F, 0x9F) || plain(c.code) == ' ';
            append_utf8(excerpt, blank ? U' ' : c.code);
        }
        at += c.bytes;
    }
    const std::string line = source.find('\n') == std::string_view::npos
                                 ? ""
                                 : text("line ", std::ranges::count(before, '\n') + 1, ", ");
    refuse(problem, " (", line, "column ", column + 1, ")\n    ", excerpt, "\n    ",
           std::string(mark, ' '), "^");
}

} // namespace dimreg
