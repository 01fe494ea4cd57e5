#include "drivers/common/gen2/gs1.h"

namespace rfidd {
namespace {

using MaybeText = std::optional<std::string>;

/// Reads fields that need not end on a byte. The caller has checked the length.
class EpcBits {
public:
    explicit EpcBits(ByteView bytes) : bytes_(bytes) {}

    std::uint64_t take(unsigned count) {
        std::uint64_t value = 0;
        for (const unsigned end = at_ + count; at_ < end; ++at_) {
            value = value << 1U | (bytes_[at_ / 8] >> (7 - at_ % 8) & 1U);
        }
        return value;
    }

private:
    ByteView bytes_;
    unsigned at_ = 0;
};

enum class SerialField { None, Number, Text };

/// After the filter and the partition come a company prefix and a reference, which share a fixed number of bits and of
/// digits. The partition says where the one ends.
struct Gs1Scheme {
    std::uint8_t header;
    std::string_view name;
    std::size_t words;
    unsigned shared_bits;
    unsigned shared_digits;
    SerialField serial = SerialField::None;
    unsigned serial_bits = 0;  ///< With no serial, these are reserved and zero.
    bool pads_reference = true;
};

constexpr auto gs1_schemes = std::to_array<Gs1Scheme>({
    {0x2C, "gdti", 6, 41, 12, SerialField::Number, 41},
    {0x2D, "gsrn", 6, 58, 17, SerialField::None, 24},
    {0x30, "sgtin", 6, 44, 13, SerialField::Number, 38},
    {0x31, "sscc", 6, 58, 17, SerialField::None, 24},
    {0x32, "sgln", 6, 41, 12, SerialField::Number, 41},
    {0x33, "grai", 6, 44, 12, SerialField::Number, 38},
    {0x34, "giai", 6, 82, 25, SerialField::None, 0, false},
    {0x36, "sgtin", 13, 44, 13, SerialField::Text, 140},
});

constexpr std::uint8_t gid_header = 0x35;
constexpr std::size_t gid_words = 6;
constexpr unsigned filter_bits = 3;
constexpr unsigned partition_bits = 3;
constexpr unsigned longest_company_prefix = 12;
constexpr auto company_prefix_bits = std::to_array<unsigned>({40, 37, 34, 30, 27, 24, 20});

/// Nothing if the number needs more digits. A field of no digits holds zero, and is empty.
MaybeText in_digits(std::uint64_t number, unsigned digits, bool padded) {
    const std::string text = number == 0 && padded ? "" : std::to_string(number);
    if (text.size() > digits) {
        return std::nullopt;
    }
    return std::string(padded ? digits - text.size() : 0, '0') + text;
}

/// Characters of 7 bits from GS1's set of 82, then zeros.
MaybeText serial_text(EpcBits& bits, unsigned count) {
    constexpr unsigned character_bits = 7;
    constexpr std::string_view plain = "!'()*+,-.0123456789:;=ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz";
    constexpr std::string_view escaped = "\"%&/<>?";
    std::string text;
    bool ended = false;
    for (unsigned i = 0; i < count / character_bits; ++i) {
        const auto character = static_cast<char>(bits.take(character_bits));
        if (character == 0) {
            ended = true;
        } else if (!ended && plain.contains(character)) {
            text += character;
        } else if (!ended && escaped.contains(character)) {
            text += fmt::format("%{:02X}", static_cast<int>(character));
        } else {
            return std::nullopt;
        }
    }
    return text.empty() ? std::nullopt : MaybeText(text);
}

/// What follows the reference, with its dot.
MaybeText serial_suffix(EpcBits& bits, const Gs1Scheme& scheme) {
    switch (scheme.serial) {
    case SerialField::None:
        return bits.take(scheme.serial_bits) == 0 ? MaybeText("") : std::nullopt;
    case SerialField::Number:
        return fmt::format(".{}", bits.take(scheme.serial_bits));
    case SerialField::Text:
        return serial_text(bits, scheme.serial_bits).transform([](const std::string& text) { return "." + text; });
    }
    return std::nullopt;
}

MaybeText partitioned_uri(EpcBits& bits, const Gs1Scheme& scheme) {
    bits.take(filter_bits);
    const auto partition = static_cast<unsigned>(bits.take(partition_bits));
    if (partition >= company_prefix_bits.size()) {
        return std::nullopt;
    }
    const unsigned company_bits = company_prefix_bits.at(partition);
    const unsigned company_digits = longest_company_prefix - partition;
    const MaybeText company = in_digits(bits.take(company_bits), company_digits, true);
    const MaybeText reference = in_digits(bits.take(scheme.shared_bits - company_bits),
                                          scheme.shared_digits - company_digits, scheme.pads_reference);
    const MaybeText serial = serial_suffix(bits, scheme);
    if (!company || !reference || !serial) {
        return std::nullopt;
    }
    return fmt::format("urn:epc:id:{}:{}.{}{}", scheme.name, *company, *reference, *serial);
}

std::string gid_uri(EpcBits& bits) {
    const std::uint64_t manager = bits.take(28);
    const std::uint64_t object_class = bits.take(24);
    return fmt::format("urn:epc:id:gid:{}.{}.{}", manager, object_class, bits.take(36));
}

}  // namespace

std::optional<std::string> gs1_uri(const Epc& epc, std::optional<Pc> pc) {
    if (epc.empty() || (pc && pc->is_iso())) {
        return std::nullopt;
    }
    EpcBits bits(epc.bytes());
    const std::uint64_t header = bits.take(8);
    if (header == gid_header && epc.size() == gid_words * 2) {
        return gid_uri(bits);
    }
    const auto* scheme = std::ranges::find(gs1_schemes, header, &Gs1Scheme::header);
    return scheme != gs1_schemes.end() && epc.size() == scheme->words * 2 ? partitioned_uri(bits, *scheme)
                                                                          : std::nullopt;
}

}  // namespace rfidd
