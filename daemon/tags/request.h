#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/common/gen2/gs1.h"

namespace rfidd {

/// As much as the largest chips hold. Every reader can address this.
inline constexpr std::uint32_t most_words_a_call = 4096;
inline constexpr std::uint32_t address_space_words = 65'536;

/// Which tag a call names, and how to treat it.
struct TagRequest {
    TagQuery query;
    Password password = 0;
    bool verify = true;
    bool block = false;
    EpcHints hints;  ///< For a new EPC.

    /// What a method does, and so which options it has. Each has those of the one before.
    enum class Does { Access, Write, WriteEpc };

    /// The options `password`, `tid` and `antenna`.
    static std::vector<Param> options(const Identity& identity);
    /// `options` have been checked. Throws NotSupported for one that the reader cannot honour.
    static TagRequest from(const Identity& identity, const Epc& epc, const Values& options);
    /// Checks the options of a method of Tags.
    static TagRequest parse(const Identity& identity, std::string_view epc, const Values& options, Does does);
};

/// Whole words of hex.
Bytes parse_words(std::string_view text, std::string_view what);
Epc parse_epc(std::string_view text, std::string_view what);
/// Throws InvalidArgument for a range beyond the limits.
Words parse_range(std::string_view bank, std::uint32_t first, std::size_t count);

}  // namespace rfidd
