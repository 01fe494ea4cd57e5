#pragma once

#include "drivers/common/gen2/gs1/scheme.h"

namespace rfidd::gs1 {

/// What an element string says. Unlike `Parts`, it does not know where the company prefix ends.
struct Elements {
    const Kind* kind = nullptr;
    std::string key;     ///< With its check digit, and without a filler.
    std::string pieces;  ///< Of an ITIP.
    std::string serial;
    std::string date;  ///< As in a field.

    /// `parts` have no flaw, and their kind has an element string.
    static Elements of(const Parts& parts);
    /// Throws InvalidArgument for the syntax or the key, and leaves the other values to `flaw_of`.
    static Elements parse(std::string_view text);

    /// Empty if no element string would be read as this, as when the serial has "(10)" in it.
    std::string text() const;
    /// `prefix_length` is from 6 to 12. A "+" scheme ignores it.
    FieldValues values(const Scheme& scheme, std::size_t prefix_length) const;
};

std::string_view trimmed(std::string_view text);

}  // namespace rfidd::gs1
