#include "base/bytes.h"

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEF";

/// The values of the digits, in the groups that separators make.
std::vector<Bytes> digit_groups(std::string_view text, std::string_view what) {
    std::vector<Bytes> groups;
    bool group_starts = true;
    bool is_separated = true;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (std::string_view(" :-").contains(text[at])) {
            group_starts = is_separated = true;
            continue;
        }
        if (std::exchange(group_starts, false) && equal_ignoring_case(text.substr(at, 2), "0x")) {
            ++at;
            continue;
        }
        std::uint8_t digit = 0;
        if (std::from_chars(&text[at], &text[at] + 1, digit, 16).ec != std::errc()) {
            throw Error(Errc::InvalidArgument, "{}: {} at position {} is not a hex digit", what,
                        quote(text.substr(at, 1)), at + 1);
        }
        if (std::exchange(is_separated, false)) {
            groups.emplace_back();
        }
        groups.back().push_back(digit);
    }
    return groups;
}

}  // namespace

std::string to_hex(ByteView bytes, std::string_view separator) {
    std::string text;
    for (const std::uint8_t byte : bytes) {
        text += text.empty() ? "" : separator;
        text += hex_digits[byte >> 4];
        text += hex_digits[byte & 0x0F];
    }
    return text;
}

void write_hex(ByteView bytes, std::span<char> out) {
    std::size_t at = 0;
    for (const std::uint8_t byte : bytes) {
        out[at++] = hex_digits[byte >> 4];
        out[at++] = hex_digits[byte & 0x0F];
    }
    out[at] = '\0';
}

Bytes parse_hex(std::string_view text, std::string_view what) {
    std::vector<Bytes> groups = digit_groups(text, what);
    // "0x1 0x2" are two bytes. Beside a longer group, a short one could as well be a word that has lost its zeros.
    const bool are_bytes =
        groups.size() > 1 && std::ranges::all_of(groups, [](const Bytes& group) { return group.size() <= 2; });
    Bytes bytes;
    for (Bytes& group : groups) {
        if (group.size() == 1 && are_bytes) {
            group.insert(group.begin(), 0);
        }
        if (group.size() % 2 != 0) {
            const std::string where = groups.size() > 1 ? fmt::format(" in group {}", &group - groups.data() + 1) : "";
            throw Error(Errc::InvalidArgument, "{}: an odd number of hex digits ({}){}; each byte takes two", what,
                        group.size(), where);
        }
        for (std::size_t at = 0; at < group.size(); at += 2) {
            bytes.push_back(static_cast<std::uint8_t>(group[at] << 4U | group[at + 1]));
        }
    }
    return bytes;
}

void Cursor::throw_too_short(std::size_t wanted) const {
    throw Error(Errc::Protocol, "the reader's answer is {} bytes too short", wanted - rest_.size());
}

Builder& Builder::bytes(ByteView more) {
    bytes_.insert(bytes_.end(), more.begin(), more.end());
    return *this;
}

}  // namespace rfidd
