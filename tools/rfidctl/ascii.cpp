#include "tools/rfidctl/ascii.h"

#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {
namespace {

bool is_printable_ascii(std::uint8_t byte) {
    return byte >= ' ' && byte <= '~';
}

ByteView without_padding(ByteView memory) {
    while (!memory.empty() && memory.back() == 0) {
        memory = memory.first(memory.size() - 1);
    }
    return memory;
}

}  // namespace

Bytes ascii_words(std::string_view text, std::string_view what) {
    Bytes bytes(text.begin(), text.end());
    if (bytes.empty() || !std::ranges::all_of(bytes, is_printable_ascii)) {
        throw misuse("with --text, {} takes printable ASCII, not {}", what, quote(text));
    }
    bytes.resize(bytes.size() + (bytes.size() % 2));
    return bytes;
}

std::string show_ascii(ByteView memory) {
    std::string text;
    for (const std::uint8_t byte : without_padding(memory)) {
        text += is_printable_ascii(byte) ? std::string(1, static_cast<char>(byte)) : fmt::format("\\x{:02X}", byte);
    }
    return text;
}

bool is_ascii(ByteView memory) {
    return std::ranges::all_of(without_padding(memory), is_printable_ascii);
}

}  // namespace rfidd::ctl
