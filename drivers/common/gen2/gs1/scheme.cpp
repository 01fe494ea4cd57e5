#include "drivers/common/gen2/gs1/scheme.h"

#include <algorithm>
#include <charconv>
#include <chrono>

#include <fmt/core.h>

#include "base/text.h"

namespace rfidd::gs1 {
namespace {

constexpr Kind sgtin{"sgtin", "01", "GTIN", KeyForm::Moved, 14, true, "21"};
constexpr Kind sscc{"sscc", "00", "SSCC", KeyForm::Moved, 18};
constexpr Kind sgln{"sgln", "414", "GLN", KeyForm::Checked, 13, true, "254", "", false, "0"};
constexpr Kind grai{"grai", "8003", "GRAI", KeyForm::Checked, 13, true, "", "0"};
constexpr Kind giai{"giai", "8004", "GIAI"};
constexpr Kind gsrn{"gsrn", "8018", "GSRN", KeyForm::Checked, 18};
constexpr Kind gsrnp{"gsrnp", "8017", "GSRN", KeyForm::Checked, 18};
constexpr Kind gdti{"gdti", "253", "GDTI", KeyForm::Checked, 13, true};
constexpr Kind cpi{"cpi", "8010", "CPI", KeyForm::Joined, 0, true, "8011"};
constexpr Kind sgcn{"sgcn", "255", "GCN", KeyForm::Checked, 13, true};
constexpr Kind itip{"itip", "8006", "ITIP", KeyForm::Moved, 14, true, "21", "", true};
constexpr Kind gid{"gid"};
constexpr Kind usdod{"usdod"};
constexpr Kind adi{"adi"};

constexpr Field company{"company prefix", Coding::CompanyPrefix};
constexpr Field item{"item reference", Coding::Padded, 44, 13};
constexpr Field container{"serial reference", Coding::Padded, 58, 17};
constexpr Field location{"location reference", Coding::Padded, 41, 12};
constexpr Field asset{"asset type", Coding::Padded, 44, 12};
constexpr Field service{"service reference", Coding::Padded, 58, 17};
constexpr Field document{"document type", Coding::Padded, 41, 12};
constexpr Field coupon{"coupon reference", Coding::Padded, 41, 12};
constexpr Field piece{"piece", Coding::Padded, 7, 2};
constexpr Field total{"total", Coding::Padded, 7, 2};
constexpr Field gtin{"GTIN", Coding::Key, 56, 14};
constexpr Field packed_serial{"serial", Coding::Packed, 0, 20};

constexpr Field integer(std::string_view name, unsigned bits, unsigned digits = 20) {
    return {name, Coding::Integer, bits, digits};
}

constexpr Field text(std::string_view name, unsigned characters) {
    return {name, Coding::Text, 7 * characters, characters};
}

// clang-format off
constexpr auto scheme_table = std::to_array<Scheme>({
    {"sgtin-96",  0x30, &sgtin, 3, {company, item, integer("serial", 38)}},
    {"sgtin-198", 0x36, &sgtin, 3, {company, item, text("serial", 20)}},
    {"sscc-96",   0x31, &sscc,  3, {company, container}, 24},
    {"sgln-96",   0x32, &sgln,  3, {company, location, integer("extension", 41)}},
    {"sgln-195",  0x39, &sgln,  3, {company, location, text("extension", 20)}},
    {"grai-96",   0x33, &grai,  3, {company, asset, integer("serial", 38)}},
    {"grai-170",  0x37, &grai,  3, {company, asset, text("serial", 16)}},
    {"giai-96",   0x34, &giai,  3, {company, integer("asset reference", 82, 25)}},
    {"giai-202",  0x38, &giai,  3, {company, {"asset reference", Coding::Text, 188, 30}}},
    {"gsrn-96",   0x2D, &gsrn,  3, {company, service}, 24},
    {"gsrnp-96",  0x2E, &gsrnp, 3, {company, service}, 24},
    {"gdti-96",   0x2C, &gdti,  3, {company, document, integer("serial", 41)}},
    {"gdti-113",  0x3A, &gdti,  3, {company, document, {"serial", Coding::Digits, 58, 17}}, 0, true},
    {"gdti-174",  0x3E, &gdti,  3, {company, document, text("serial", 17)}},
    {"cpi-96",    0x3C, &cpi,   3, {company, integer("part reference", 51, 15), integer("serial", 31)}},
    {"cpi-var",   0x3D, &cpi,   3, {company, {"part reference", Coding::SixBit, 0, 30}, integer("serial", 40, 12)}},
    {"sgcn-96",   0x3F, &sgcn,  3, {company, coupon, {"serial", Coding::Digits, 41, 12}}},
    {"itip-110",  0x40, &itip,  3, {company, item, piece, total, integer("serial", 38)}},
    {"itip-212",  0x41, &itip,  3, {company, item, piece, total, text("serial", 20)}},
    {"gid-96",    0x35, &gid,   0, {integer("manager number", 28), integer("object class", 24), integer("serial", 36)}},
    {"usdod-96",  0x2F, &usdod, 4, {Field{"CAGE or DoDAAC", Coding::Cage, 48, 6}, integer("serial", 36)}},
    {"adi-var",   0x3B, &adi,   6, {Field{"CAGE or DoDAAC", Coding::Cage, 36, 6}, {"part number", Coding::AdiPart, 0, 32},
                                    {"serial", Coding::AdiSerial, 0, 30}}},
    {"sgtin+",    0xF7, &sgtin, 3, {gtin, packed_serial}},
    {"dsgtin+",   0xFB, &sgtin, 3, {Field{"date", Coding::Date, 20, 10}, gtin, packed_serial}},
    {"sscc+",     0xF9, &sscc,  3, {Field{"SSCC", Coding::Key, 72, 18}}},
});
// clang-format on

using Flaw = std::optional<std::string>;

Flaw complaint(const Field& field, std::string_view value, std::string_view what) {
    return fmt::format("the {} {} {}", field.name, quote(value), what);
}

Flaw length_flaw(const Field& field, std::string_view value, std::size_t least, std::size_t most) {
    if (value.size() >= least && value.size() <= most) {
        return std::nullopt;
    }
    if (value.empty()) {
        return fmt::format("the {} is empty", field.name);
    }
    const std::string wanted = least == most ? std::to_string(most) : fmt::format("{} to {}", least, most);
    return complaint(field, value,
                     fmt::format("has {} {}{}, not {}", value.size(), is_digits(value) ? "digit" : "character",
                                 value.size() == 1 ? "" : "s", wanted));
}

Flaw digits_flaw(const Field& field, std::string_view value, std::size_t least, std::size_t most) {
    return is_digits(value) ? length_flaw(field, value, least, most) : complaint(field, value, "may have only digits");
}

Flaw text_flaw(const Field& field, std::string_view value, std::string_view alphabet, std::size_t least = 1) {
    if (const std::size_t at = value.find_first_not_of(alphabet); at != std::string_view::npos) {
        const bool is_ascii = static_cast<unsigned char>(value[at]) < 0x80;
        return complaint(field, value, "may not have " + (is_ascii ? quote(value.substr(at, 1)) : "more than ASCII"));
    }
    return length_flaw(field, value, least, field.longest);
}

Flaw integer_flaw(const Field& field, std::string_view value) {
    if (Flaw flaw = digits_flaw(field, value, 1, field.longest)) {
        return flaw;
    }
    if (value.size() > 1 && value.starts_with('0')) {
        return complaint(field, value, "may not have leading zeros");
    }
    const std::uint64_t largest = (std::uint64_t{1} << field.bits) - 1;
    if (number_in(value).value_or(UINT64_MAX) > largest) {
        return complaint(field, value, fmt::format("is over {}", largest));
    }
    return std::nullopt;
}

Flaw date_flaw(const Field& field, std::string_view value) {
    const std::string_view ai = value.substr(0, value.size() - date_digits);
    const std::string_view date = value.substr(ai.size());
    const auto digits = static_cast<unsigned>(number_in(date).value_or(0));
    // Where the identifier has two digits, day 00 stands for the whole month.
    const unsigned day = std::max(digits % 100, ai.size() == 2 ? 1U : 0U);
    const std::chrono::year year(static_cast<int>(2000 + (digits / 10'000)));
    const bool exists = (year / std::chrono::month(digits / 100 % 100) / std::chrono::day(day)).ok();
    return exists ? std::nullopt : complaint(field, date, "is not in the calendar; its form is YYMMDD");
}

Flaw field_flaw(const Field& field, std::string_view value) {
    constexpr std::string_view set_82 =
        "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!\"%&'()*+,-./:;<=>?_";
    constexpr std::string_view set_39 = "#0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-/";
    switch (field.coding) {
    case Coding::CompanyPrefix:
        return digits_flaw(field, value, shortest_company_prefix, longest_company_prefix);
    case Coding::Padded:
        return digits_flaw(field, value, field.longest, field.longest);
    case Coding::Integer:
        return integer_flaw(field, value);
    case Coding::Digits:
        return digits_flaw(field, value, 1, field.longest);
    case Coding::Text:
    case Coding::Packed:
        return text_flaw(field, value, set_82);
    case Coding::SixBit:
        return text_flaw(field, value, set_39);
    case Coding::AdiPart:
        return text_flaw(field, value, set_39.substr(1), 0);
    case Coding::AdiSerial:
        return value == "#" || value.find('#', 1) != std::string_view::npos
                   ? complaint(field, value, "may have '#' only in front of its other characters")
                   : text_flaw(field, value, set_39);
    case Coding::Cage:
        return text_flaw(field, value, "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ", 5);
    case Coding::Key:
        return digits_flaw(field, value, field.longest, field.longest).or_else([&] {
            return check_digit_flaw(field.name, value);
        });
    case Coding::Date:
        return date_flaw(field, value);
    }
    return std::nullopt;
}

}  // namespace

std::span<const Scheme> schemes() {
    return scheme_table;
}

std::size_t Scheme::field_count() const {
    return std::ranges::count_if(fields, [](const Field& each) { return !each.name.empty(); });
}

Field Scheme::field(std::size_t index, const FieldValues& values) const {
    Field own = fields.at(index);
    if (index == 1 && has_company_prefix()) {
        own.bits -= own.bits == 0 ? 0 : prefix_bits(values[0].size());
        own.longest -= static_cast<unsigned>(values[0].size());
    }
    return own;
}

std::optional<std::string> flaw_of(const Parts& parts) {
    const Scheme& scheme = *parts.scheme;
    if (parts.filter >> scheme.filter_bits != 0) {
        return scheme.filter_bits == 0
                   ? fmt::format("there is no room for the filter {}", parts.filter)
                   : fmt::format("the filter {} is over {}", parts.filter, (1U << scheme.filter_bits) - 1);
    }
    for (std::size_t i = 0, count = scheme.field_count(); i < count; ++i) {
        if (Flaw flaw = field_flaw(scheme.field(i, parts.values), parts.values.at(i))) {
            return flaw;
        }
    }
    return std::nullopt;
}

unsigned prefix_bits(std::size_t digits) {
    constexpr auto bits = std::to_array<unsigned>({20, 24, 27, 30, 34, 37, 40});
    return bits.at(digits - shortest_company_prefix);
}

bool is_digits(std::string_view text) {
    return std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

std::optional<std::uint64_t> number_in(std::string_view text) {
    std::uint64_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

char check_digit(std::string_view digits) {
    int sum = 0;
    for (std::size_t i = 0; i < digits.size(); ++i) {
        sum += (digits[i] - '0') * ((digits.size() - i) % 2 == 1 ? 3 : 1);
    }
    return static_cast<char>('0' + ((10 - sum % 10) % 10));
}

std::optional<std::string> check_digit_flaw(std::string_view name, std::string_view key) {
    const char right = check_digit(key.substr(0, key.size() - 1));
    if (key.back() == right) {
        return std::nullopt;
    }
    return fmt::format("the check digit of the {} {} is {} and should be {}", name, key, key.back(), right);
}

}  // namespace rfidd::gs1
