#include "drivers/common/gen2/gen2.h"

#include <charconv>
#include <vector>

#include <boost/crc.hpp>

#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::uint16_t permanent_lock_bits = 0b01'01'01'01'01;
constexpr std::size_t longest_mask_bits = 255;

std::size_t index_of_word(std::string_view word, const std::vector<std::string>& known, std::string_view what) {
    const auto found = std::ranges::find_if(known, [&](const auto& name) { return equal_ignoring_case(name, word); });
    if (found == known.end()) {
        throw Error(Errc::InvalidArgument, "unknown {} {}; use one of {}", what, quote(word), join(known));
    }
    return found - known.begin();
}

const std::vector<std::string>& bank_names() {
    static const std::vector<std::string> names{"reserved", "epc", "tid", "user"};
    return names;
}

bool bit_at(ByteView bytes, std::size_t index) {
    return (bytes[index / 8] & 0x80U >> index % 8) != 0;
}

std::optional<std::uint32_t> parse_decimal(std::string_view text) {
    std::uint32_t number = 0;
    const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), number);
    return problem == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

}  // namespace

std::string_view name_of(Bank bank) {
    return bank_names().at(std::to_underlying(bank));
}

Bank parse_bank(std::string_view name) {
    return static_cast<Bank>(index_of_word(name, bank_names(), "bank"));
}

Password parse_password(std::string_view text, std::string_view what) {
    const Bytes bytes = parse_hex(text, what);
    if (bytes.size() != sizeof(Password)) {
        throw Error(Errc::InvalidArgument, "{}: a password has 8 hex digits, not {}", what, bytes.size() * 2);
    }
    return Cursor(bytes).u32be();
}

std::uint16_t gen2_crc(ByteView pc_and_epc) {
    return static_cast<std::uint16_t>(
        boost::crc<16, 0x1021, 0xFFFF, 0xFFFF, false, false>(pc_and_epc.data(), pc_and_epc.size()));
}

std::optional<TagRead> TagRead::from_air(Pc pc, ByteView body) {
    if (pc.has_xpc() && body.size() >= 2) {
        const std::size_t xpc_words = (body[0] & 0x80U) != 0 && body.size() >= 4 ? 2 : 1;
        body = body.subspan(xpc_words * 2);
        pc = pc.with_epc_words(body.size() / 2);
    }
    if (body.size() > Epc::max_size || body.size() % 2 != 0) {
        return std::nullopt;
    }
    return TagRead{.epc = Epc(body), .pc = pc};
}

Mask Mask::whole_bytes(Bank bank, std::uint32_t bit_offset, ByteView bytes) {
    return {bank, bit_offset, bytes.size() * 8, Bytes(bytes.begin(), bytes.end())};
}

Mask Mask::epc_length(const Epc& epc) {
    return {Bank::Epc, pc_word * 16, 5, Builder().u8(epc.words() << 3U)};
}

Mask Mask::pc_and_epc(Pc pc, const Epc& epc) {
    return whole_bytes(Bank::Epc, pc_word * 16, Builder().u16be(pc.bits).bytes(epc.bytes()).view());
}

Mask Mask::parse(std::string_view text) {
    const std::size_t first = text.find(':');
    const std::size_t second = first == std::string_view::npos ? first : text.find(':', first + 1);
    const auto offset =
        second == std::string_view::npos ? std::nullopt : parse_decimal(text.substr(first + 1, second - first - 1));
    if (!offset) {
        throw Error(Errc::InvalidArgument, "mask {} is not of the form BANK:BIT:HEX[/BITS], such as tid:0:E280",
                    quote(text));
    }
    const std::string_view pattern = text.substr(second + 1);
    const std::size_t slash = pattern.find('/');
    Mask mask = whole_bytes(parse_bank(text.substr(0, first)), *offset, parse_hex(pattern.substr(0, slash), "mask"));
    if (slash != std::string_view::npos) {
        mask.bit_count = parse_decimal(pattern.substr(slash + 1)).value_or(longest_mask_bits + 1);
    }
    if (pattern.empty() || mask.bit_count > std::min(longest_mask_bits, mask.bits.size() * 8)) {
        throw Error(Errc::InvalidArgument, "mask {} must have 1 to {} bits, all of them given in hex, or end in /0",
                    quote(text), longest_mask_bits);
    }
    if (mask.bank == Bank::Reserved) {
        throw Error(Errc::InvalidArgument, "mask {}: Gen2 cannot select on the reserved bank", quote(text));
    }
    mask.bits.resize((mask.bit_count + 7) / 8);
    return mask;
}

std::uint8_t Mask::select_action(bool is_first) const {
    // What happens to the tags that have the bits, and then to the others.
    enum Action : std::uint8_t { SetClear = 0, KeepClear = 2, ClearSet = 4, ClearKeep = 5 };
    if (negated) {
        return is_first ? ClearSet : ClearKeep;
    }
    return is_first ? SetClear : KeepClear;
}

bool Mask::matches(ByteView memory, std::uint32_t first_word) const {
    const std::uint64_t first_bit = std::uint64_t{first_word} * 16;
    if (bit_offset < first_bit || bit_offset - first_bit + bit_count > memory.size() * 8) {
        return false;
    }
    for (std::size_t i = 0; i < bit_count; ++i) {
        if (bit_at(bits, i) != bit_at(memory, bit_offset - first_bit + i)) {
            return false;
        }
    }
    return true;
}

std::optional<bool> Mask::matches(const TagRead& tag) const {
    if (bit_count == 0) {
        return !negated;
    }
    const ByteView shown = bank == Bank::Epc ? tag.epc.bytes() : bank == Bank::Tid ? tag.tid.bytes() : ByteView();
    const std::uint32_t first_word = bank == Bank::Epc ? first_epc_word : 0;
    if (bit_offset < first_word * 16 ||
        std::uint64_t{bit_offset} + bit_count > (first_word * 16) + (shown.size() * 8)) {
        return std::nullopt;
    }
    return matches(shown, first_word) != negated;
}

void LockBits::add(std::string_view area, std::string_view what) {
    // Both lists are in the order of their bits.
    const std::size_t shift = 2 * index_of_word(area, {"user", "tid", "epc", "access", "kill"}, "lock area");
    const std::size_t pair = index_of_word(what, {"unlock", "permaunlock", "lock", "permalock"}, "lock action");
    if ((mask >> shift & 0b11U) != 0) {
        throw Error(Errc::InvalidArgument, "lock area {} is given twice", quote(area));
    }
    // Asking to clear the permanent bit makes a permanently locked tag refuse, where it might otherwise agree in vain.
    mask |= static_cast<std::uint16_t>(0b11U << shift);
    action |= static_cast<std::uint16_t>(pair << shift);
}

bool LockBits::is_permanent() const {
    return (mask & action & permanent_lock_bits) != 0;
}

Error tag_error(std::uint8_t code) {
    const auto error = [code](Errc cause, std::string_view text) {
        return Error(cause, "{} (tag error {:02X})", text, code);
    };
    switch (code) {
    case 0x01:
        return error(Errc::NotSupported, "the tag does not support this command");
    case 0x02:
        return error(Errc::WrongPassword, "the tag refuses this without the right password or key");
    case 0x03:
        return error(Errc::MemoryOverrun, "the tag has no such memory; try a lower word or fewer words");
    case 0x04:
        return error(Errc::MemoryLocked, "that memory is locked; give the access password, unless it is permalocked");
    case 0x0B:
        return error(Errc::InsufficientPower,
                     "the tag has too little power to write; move it closer or raise power-dbm");
    default:
        return error(Errc::TagFailed, "the tag refused the command; check that its chip supports it");
    }
}

}  // namespace rfidd
