#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/value.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// Describes one named value: an option, a setting or a vendor command's argument. Validation, the listings on the bus
/// and the reference pages all follow from it.
struct Param {
    enum class Kind { Flag, Integer, Real, Choice, Text, Hex, Integers, Texts };

    std::string name;
    Kind kind = Kind::Flag;
    char code = 'b';  ///< The D-Bus type code of the value, or of its elements.
    std::string help;
    std::string unit;
    double min = 0;  ///< Of a number; of the size in bytes for Text and Hex.
    double max = 0;
    std::vector<std::int64_t> steps;               ///< If any, the only numbers allowed.
    std::vector<std::string> choices;              ///< For an Integer, the words allowed besides numbers.
    std::map<std::string, std::string> misnomers;  ///< What people write in place of a choice, for the error.
    bool is_required = false;
    bool is_secret = false;  ///< Never shown: not in an answer, an error or the log.

    static Param flag(std::string name, std::string help);
    static Param integer(std::string name, std::int64_t min, std::int64_t max, std::string unit, std::string help);
    static Param one_of(std::string name, std::vector<std::int64_t> steps, std::string unit, std::string help);
    static Param real(std::string name, double min, double max, std::string unit, std::string help);
    static Param choice(std::string name, std::vector<std::string> choices, std::string help);
    static Param text(std::string name, std::size_t max_size, std::string help);
    static Param hex(std::string name, std::size_t min_bytes, std::size_t max_bytes, std::string help);
    static Param password(std::string name, std::string help);
    static Param integers(std::string name, std::int64_t min, std::int64_t max, std::string unit, std::string help);
    static Param texts(std::string name, std::string help);
    static Param antenna(std::span<const Antenna> present, std::string help);
    /// A list of at least one antenna, which `check` sorts.
    static Param antennas(std::span<const Antenna> present, std::string help);

    Param required() &&;
    Param secret() &&;

    /// `value` in its normal form: the right type, a choice as it is spelt here, hex in upper case. Throws
    /// InvalidArgument.
    Value check(const Value& value) const;
    /// `value` with the width that this parameter has on the bus.
    Value typed(const Value& value) const;
    /// The keys `key`, `type`, `help` and, as they apply, `unit`, `min`, `max` and `choices`.
    Values describe() const;
};

/// Checks each of `given` against `params`, and that the required ones are there. `what` names one: "option".
Values check_all(std::span<const Param> params, const Values& given, std::string_view what);

}  // namespace rfidd
