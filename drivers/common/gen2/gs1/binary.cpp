#include "drivers/common/gen2/gs1/binary.h"

#include "drivers/common/gen2/gs1/packed.h"

namespace rfidd::gs1 {
namespace {

constexpr unsigned header_bits = 8;
constexpr unsigned partition_bits = 3;
constexpr unsigned date_kind_bits = 4;
constexpr std::array<unsigned, 3> year_month_day_bits{7, 4, 5};

void put_number(BitWriter& out, std::string_view digits, unsigned bits) {
    out.put(number_in(digits).value_or(0), bits);
}

/// The low bits of each character's ASCII code.
void put_characters(BitWriter& out, std::string_view text, unsigned bits) {
    for (const char character : text) {
        out.put(static_cast<unsigned char>(character), bits);
    }
}

void put_date(BitWriter& out, std::string_view value) {
    std::size_t at = value.size() - date_digits;
    out.put(std::ranges::find(date_ais, value.substr(0, at)) - date_ais.begin(), date_kind_bits);
    for (const unsigned bits : year_month_day_bits) {
        put_number(out, value.substr(at, 2), bits);
        at += 2;
    }
}

void put_field(BitWriter& out, const Field& field, const std::string& value) {
    switch (field.coding) {
    case Coding::CompanyPrefix:
        out.put(longest_company_prefix - value.size(), partition_bits);
        put_number(out, value, prefix_bits(value.size()));
        break;
    case Coding::Padded:
    case Coding::Integer:
        put_number(out, value, field.bits);
        break;
    case Coding::Digits:
        put_number(out, "1" + value, field.bits);
        break;
    case Coding::Text:
        put_characters(out, value, 7);
        out.put(0, field.bits - (7 * value.size()));
        break;
    case Coding::SixBit:
    case Coding::AdiPart:
    case Coding::AdiSerial:
        put_characters(out, value + '\0', 6);
        break;
    case Coding::Cage:
        put_characters(out, std::string(field.longest - value.size(), ' ') + value, field.bits / field.longest);
        break;
    case Coding::Key:
        put_characters(out, value, 4);
        break;
    case Coding::Date:
        put_date(out, value);
        break;
    case Coding::Packed:
        put_packed(out, value);
        break;
    }
}

/// Longer than `digits` if the number needs more. With no digits, zero is empty.
std::string padded(std::uint64_t number, std::size_t digits) {
    std::string text = number == 0 ? "" : std::to_string(number);
    text.insert(0, digits - std::min(digits, text.size()), '0');
    return text;
}

char take_character(BitReader& in, unsigned bits) {
    const std::uint64_t code = in.take(bits);
    return static_cast<char>(bits == 6 && code > 0 && code < ' ' ? code | 0x40U : code);
}

std::string take_characters(BitReader& in, unsigned count, unsigned bits) {
    std::string text(count, '\0');
    std::ranges::generate(text, [&] { return take_character(in, bits); });
    return text;
}

std::optional<std::string> take_company_prefix(BitReader& in) {
    const std::size_t digits = longest_company_prefix - in.take(partition_bits);
    const std::string prefix = digits < shortest_company_prefix ? "" : padded(in.take(prefix_bits(digits)), digits);
    return prefix.size() == digits ? std::optional(prefix) : std::nullopt;
}

std::optional<std::string> take_date(BitReader& in) {
    const std::size_t kind = in.take(date_kind_bits);
    std::string date;
    for (const unsigned bits : year_month_day_bits) {
        date += padded(in.take(bits), 2);
    }
    if (kind >= date_ais.size() || date.size() != date_digits) {
        return std::nullopt;
    }
    return std::string(date_ais.at(kind)) + date;
}

/// Nothing for bits that are no value at all. Whether the value is allowed is for `flaw_of` to say.
std::optional<std::string> take_field(BitReader& in, const Field& field) {
    std::string text;
    switch (field.coding) {
    case Coding::CompanyPrefix:
        return take_company_prefix(in);
    case Coding::Padded:
        return padded(in.take(field.bits), field.longest);
    case Coding::Integer:
        return std::to_string(in.take(field.bits));
    case Coding::Digits:
        text = std::to_string(in.take(field.bits));
        return text.starts_with('1') ? std::optional(text.substr(1)) : std::nullopt;
    case Coding::Text:
        text = take_characters(in, field.bits / 7, 7);
        text.erase(text.find_last_not_of('\0') + 1);
        return in.take(field.bits % 7) == 0 ? std::optional(text) : std::nullopt;
    case Coding::SixBit:
    case Coding::AdiPart:
    case Coding::AdiSerial:
        while (const char character = take_character(in, 6)) {
            text += character;
        }
        return text;
    case Coding::Cage:
        text = take_characters(in, field.longest, field.bits / field.longest);
        return text.substr(text.starts_with(' ') ? 1 : 0);
    case Coding::Key:
        while (text.size() < field.longest) {
            text += "0123456789ABCDEF"[in.take(4)];
        }
        return text;
    case Coding::Date:
        return take_date(in);
    case Coding::Packed:
        return take_packed(in);
    }
    return std::nullopt;
}

}  // namespace

Epc pack(const Parts& parts) {
    const Scheme& scheme = *parts.scheme;
    BitWriter out;
    out.put(scheme.header, header_bits);
    out.put(0, scheme.is_plus() ? 1 : 0);  // No further data follows.
    out.put(parts.filter, scheme.filter_bits);
    for (std::size_t i = 0; i < scheme.field_count(); ++i) {
        put_field(out, scheme.field(i, parts.values), parts.values.at(i));
    }
    out.put(0, scheme.reserved_bits);
    return Epc(out.words());
}

const Scheme* scheme_of(const Epc& epc) {
    const auto found = std::ranges::find(schemes(), epc.empty() ? 0 : epc.bytes()[0], &Scheme::header);
    return found == schemes().end() ? nullptr : &*found;
}

std::expected<Parts, std::string> unpack(const Scheme& scheme, const Epc& epc) {
    BitReader in(epc.bytes());
    in.take(header_bits);
    const bool data_follows = scheme.is_plus() && in.take(1) == 1;
    Parts parts{&scheme, static_cast<unsigned>(in.take(scheme.filter_bits))};
    for (std::size_t i = 0, count = scheme.field_count(); i < count; ++i) {
        auto value = take_field(in, scheme.field(i, parts.values));
        if (!value) {
            return std::unexpected(fmt::format("its bits are no {}", scheme.fields.at(i).name));
        }
        parts.values.at(i) = std::move(*value);
    }
    if (in.take(scheme.reserved_bits) != 0) {
        return std::unexpected("its reserved bits are not zero");
    }
    if (const std::size_t size = 2 * in.words_taken(); size > epc.size() || (size < epc.size() && !data_follows)) {
        return std::unexpected(fmt::format("it has {} bits, not {}", 8 * epc.size(), 8 * size));
    }
    if (auto flaw = flaw_of(parts)) {
        return std::unexpected(std::move(*flaw));
    }
    return parts;
}

}  // namespace rfidd::gs1
