#pragma once

// The binary schemes of the Tag Data Standard as tables, and what their fields may hold.

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "drivers/common/gen2/gs1.h"

namespace rfidd::gs1 {

enum class Coding : std::uint8_t {
    CompanyPrefix,  ///< With the partition before it, which gives its length.
    Padded,         ///< A number with exactly `longest` digits.
    Integer,        ///< A number without leading zeros.
    Digits,         ///< Keeps its leading zeros behind a 1.
    Text,           ///< Characters of 7 bits, then zeros.
    SixBit,         ///< Characters of 6 bits, then a terminator.
    AdiPart,        ///< SixBit that may be empty and has no '#'.
    AdiSerial,      ///< SixBit with a '#' at most in front.
    Cage,           ///< A CAGE code or a DoDAAC, in six characters.
    Key,            ///< Digits of 4 bits, the check digit among them.
    Date,           ///< As text, its application identifier and YYMMDD.
    Packed,         ///< Says how long it is and which alphabet it uses.
};

struct Field {
    std::string_view name;
    Coding coding = Coding::Integer;
    unsigned bits = 0;     ///< 0 if the value decides.
    unsigned longest = 0;  ///< In characters.
};

enum class KeyForm : std::uint8_t {
    Joined,   ///< The company prefix and the reference.
    Checked,  ///< The same and a check digit.
    Moved,    ///< The same, with the reference's first digit in front.
};

/// What a pure-identity URI names, and how an element string says the same.
struct Kind {
    std::string_view name;
    std::string_view key_ai;  ///< Empty if there is no element string.
    std::string_view key_name;
    KeyForm key_form = KeyForm::Joined;
    unsigned key_digits = 0;
    bool has_serial = false;
    std::string_view serial_ai;  ///< Empty if the serial follows the key.
    std::string_view filler;     ///< Before the key.
    bool has_pieces = false;     ///< Two digits each for piece and total follow the key.
    std::string_view no_serial;  ///< The serial that stands for none.
};

inline constexpr std::size_t most_fields = 5;
/// One for each field, without escapes.
using FieldValues = std::array<std::string, most_fields>;

struct Scheme {
    std::string_view name;
    std::uint8_t header;
    const Kind* kind;
    unsigned filter_bits;
    /// The bits and characters of a field that follows a company prefix include those of the prefix.
    std::array<Field, most_fields> fields;
    unsigned reserved_bits = 0;
    bool is_deprecated = false;

    std::size_t field_count() const;
    /// The field as it is beside the company prefix in `values`, which must be valid.
    Field field(std::size_t index, const FieldValues& values) const;
    bool has_company_prefix() const { return fields[0].coding == Coding::CompanyPrefix; }
    bool has_date() const { return fields[0].coding == Coding::Date; }
    /// Of TDS 2.0. Its fields are those of the element string, and it has no URIs.
    bool is_plus() const { return name.ends_with('+'); }
};

/// Those of one kind are in order of length.
std::span<const Scheme> schemes();

/// An EPC taken apart.
struct Parts {
    const Scheme* scheme = nullptr;
    unsigned filter = 0;
    FieldValues values;
};

/// Why the parts make no EPC, if they do not.
std::optional<std::string> flaw_of(const Parts& parts);

unsigned prefix_bits(std::size_t digits);

/// By their number in a DSGTIN+.
inline constexpr std::array<std::string_view, 7> date_ais{"11", "13", "15", "16", "17", "7006", "7007"};
inline constexpr std::size_t date_digits = 6;

bool is_digits(std::string_view text);
/// Nothing unless `text` is digits that fit.
std::optional<std::uint64_t> number_in(std::string_view text);
char check_digit(std::string_view digits);
/// Of digits that end with their check digit.
std::optional<std::string> check_digit_flaw(std::string_view name, std::string_view key);

}  // namespace rfidd::gs1
