#include "drivers/common/gen2/gs1/elements.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/text.h"

namespace rfidd::gs1 {
namespace {

constexpr std::size_t piece_digits = 2;

/// Values by their application identifier.
using ByAi = std::map<std::string_view, std::string_view>;

/// Where the next application identifier starts: two to four digits in brackets.
std::size_t find_ai(std::string_view text) {
    for (std::size_t at = text.find('('); at != std::string_view::npos; at = text.find('(', at + 1)) {
        const std::size_t digits = text.substr(at + 1, 5).find(')');
        if (digits != std::string_view::npos && digits >= 2 && is_digits(text.substr(at + 1, digits))) {
            return at;
        }
    }
    return std::string_view::npos;
}

ByAi split_elements(std::string_view text) {
    if (find_ai(text) != 0) {
        throw Error(Errc::InvalidArgument, "{} does not start with an application identifier, such as (01)",
                    quote(text));
    }
    ByAi found;
    while (!text.empty()) {
        const std::string_view ai = text.substr(1, text.find(')') - 1);
        text.remove_prefix(ai.size() + 2);
        const std::string_view value = text.substr(0, find_ai(text));
        text.remove_prefix(value.size());
        if (!found.emplace(ai, trimmed(value)).second) {
            throw Error(Errc::InvalidArgument, "the element string has ({}) twice", ai);
        }
    }
    return found;
}

std::optional<std::string_view> take_element(ByAi& given, std::string_view ai) {
    const auto node = given.extract(ai);
    return node ? std::optional(node.mapped()) : std::nullopt;
}

const Kind& kind_among(const ByAi& given) {
    const auto found =
        std::ranges::find_if(schemes(), [&given](const Scheme& each) { return given.contains(each.kind->key_ai); });
    if (found == schemes().end()) {
        throw Error(Errc::InvalidArgument,
                    "no EPC is made from ({}) without a key, such as a GTIN in (01) or an SSCC in (00)",
                    given.begin()->first);
    }
    return *found->kind;
}

bool is_piece_of_total(std::string_view pieces) {
    const std::string_view which = pieces.substr(0, piece_digits);
    return pieces.empty() || (which != "00" && which <= pieces.substr(piece_digits));
}

/// Fills in the key, and whatever follows it in the same element.
void read_key(Elements& elements, std::string_view given) {
    const Kind& kind = *elements.kind;
    if (kind.key_form == KeyForm::Joined) {
        elements.key = given;
        return;
    }
    const bool is_short_gtin = kind.key_ai == "01" && (given.size() == 8 || given.size() == 12 || given.size() == 13);
    const std::string value = std::string(is_short_gtin ? kind.key_digits - given.size() : 0, '0').append(given);
    const std::size_t key_end = kind.filler.size() + kind.key_digits;
    const std::size_t digits = key_end + (kind.has_pieces ? 2 * piece_digits : 0);
    const bool serial_follows = kind.has_serial && kind.serial_ai.empty();
    if (value.size() < digits || (value.size() > digits && !serial_follows) || !is_digits(value.substr(0, digits))) {
        throw Error(Errc::InvalidArgument, "the {} in ({}) takes {} digits{}, not {}", kind.key_name, kind.key_ai,
                    digits, serial_follows ? " and a serial" : "", quote(given));
    }
    if (!value.starts_with(kind.filler)) {
        throw Error(Errc::InvalidArgument, "({}) has a {} before the {}, unlike {}", kind.key_ai, kind.filler,
                    kind.key_name, quote(given));
    }
    elements.key = value.substr(kind.filler.size(), kind.key_digits);
    elements.pieces = value.substr(key_end, digits - key_end);
    elements.serial = value.substr(digits);
    if (const auto flaw = check_digit_flaw(kind.key_name, is_short_gtin ? given : elements.key)) {
        throw Error(Errc::InvalidArgument, "{}", *flaw);
    }
    if (!is_piece_of_total(elements.pieces)) {
        throw Error(Errc::InvalidArgument, "the ITIP {} names piece {} of {}", given,
                    elements.pieces.substr(0, piece_digits), elements.pieces.substr(piece_digits));
    }
}

std::string take_any_date(ByAi& given) {
    for (const std::string_view ai : date_ais) {
        if (const auto date = take_element(given, ai)) {
            if (date->size() != date_digits || !is_digits(*date)) {
                throw Error(Errc::InvalidArgument, "the date in ({}) is YYMMDD, not {}", ai, quote(*date));
            }
            return std::string(ai).append(*date);
        }
    }
    return "";
}

}  // namespace

Elements Elements::of(const Parts& parts) {
    const Scheme& scheme = *parts.scheme;
    const Kind& kind = *scheme.kind;
    const FieldValues& values = parts.values;
    Elements elements{.kind = &kind, .serial = kind.has_serial ? values.at(scheme.field_count() - 1) : ""};
    if (scheme.is_plus()) {
        elements.key = values.at(scheme.has_date() ? 1 : 0);
        elements.date = scheme.has_date() ? values[0] : "";
        return elements;
    }
    const std::size_t moved = kind.key_form == KeyForm::Moved ? 1 : 0;
    elements.key.append(values[1], 0, moved).append(values[0]).append(values[1], moved);
    if (kind.key_form != KeyForm::Joined) {
        elements.key += check_digit(elements.key);
    }
    elements.pieces = kind.has_pieces ? values[2] + values[3] : "";
    return elements;
}

Elements Elements::parse(std::string_view text) {
    ByAi given = split_elements(text);
    const Kind& kind = kind_among(given);
    Elements elements{&kind};
    read_key(elements, take_element(given, kind.key_ai).value_or(""));
    if (!kind.serial_ai.empty()) {
        elements.serial = take_element(given, kind.serial_ai).value_or(kind.no_serial);
    }
    if (kind.has_serial && elements.serial.empty()) {
        throw Error(Errc::InvalidArgument, "the {} {} has no EPC without a serial; add it {}", kind.key_name,
                    quote(elements.key),
                    kind.serial_ai.empty() ? "after the check digit" : fmt::format("after ({})", kind.serial_ai));
    }
    if (std::ranges::any_of(schemes(), [&kind](const Scheme& each) { return each.kind == &kind && each.has_date(); })) {
        elements.date = take_any_date(given);
    }
    if (!given.empty()) {
        throw Error(Errc::InvalidArgument, "the EPC of ({}) has no room for ({}) {}; leave it out", kind.key_ai,
                    given.begin()->first, quote(given.begin()->second));
    }
    return elements;
}

std::string Elements::text() const {
    if (find_ai(key) != std::string::npos || find_ai(serial) != std::string::npos || !is_piece_of_total(pieces)) {
        return "";
    }
    std::string text = fmt::format("({}){}{}{}", kind->key_ai, kind->filler, key, pieces);
    if (serial != kind->no_serial) {
        text += kind->serial_ai.empty() ? serial : fmt::format("({}){}", kind->serial_ai, serial);
    }
    if (!date.empty()) {
        const std::size_t at = date.size() - date_digits;
        text += fmt::format("({}){}", date.substr(0, at), date.substr(at));
    }
    return text;
}

FieldValues Elements::values(const Scheme& scheme, std::size_t prefix_length) const {
    if (scheme.is_plus()) {
        return scheme.has_date() ? FieldValues{date, key, serial} : FieldValues{key, serial};
    }
    const std::size_t moved = kind->key_form == KeyForm::Moved ? 1 : 0;
    std::string reference = key.substr(0, key.size() - (kind->key_form == KeyForm::Joined ? 0 : 1));
    const std::string prefix = reference.substr(moved, prefix_length);
    reference.erase(moved, prefix_length);
    if (kind->has_pieces) {
        return {prefix, reference, pieces.substr(0, piece_digits), pieces.substr(piece_digits), serial};
    }
    return {prefix, reference, serial};
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(blanks)));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

}  // namespace rfidd::gs1
