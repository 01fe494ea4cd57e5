#pragma once

// GS1's EPC Tag Data Standard: between an EPC's bits, its tag URI, its pure-identity URI and its element string.

#include <optional>
#include <string>
#include <vector>

#include "drivers/common/gen2/gen2.h"

namespace rfidd {

inline constexpr unsigned shortest_company_prefix = 6;
inline constexpr unsigned longest_company_prefix = 12;
inline constexpr unsigned largest_epc_filter = 63;  ///< Most schemes stop at 7.

/// What a pure-identity URI or an element string does not say.
struct EpcHints {
    std::optional<unsigned> filter;
    std::optional<unsigned> prefix_length;
    std::string scheme;      ///< Empty for the shortest that fits, among those with a tag URI that are not deprecated.
    bool are_flags = false;  ///< Errors then ask for `--filter`, not for the option 'filter'.
};

/// From hex, a tag URI, a pure-identity URI or an element string. Throws InvalidArgument, also if a hint that is needed
/// is missing, or if one contradicts the text.
Epc encode_epc(std::string_view text, const EpcHints& hints);

enum class EpcForm { Hex, TagUri, PureUri, ElementString };

/// What `text` is meant to be, going by its start.
EpcForm form_of(std::string_view text);

/// What an EPC stands for. A form that it does not have is empty.
struct Gs1Identity {
    std::string uri;
    std::string element_string;
};

/// Empty for an EPC that follows no scheme, or whose PC says that ISO numbered it.
Gs1Identity gs1_identity(const Epc& epc, std::optional<Pc> pc = std::nullopt);

struct Gs1Forms {
    std::string scheme;
    std::string tag_uri;
    Gs1Identity identity;
};

/// Throws InvalidArgument, with the reason, for an EPC that follows no scheme. A "+" scheme has a pure-identity URI
/// only if `prefix_length` is given.
Gs1Forms decode_epc(const Epc& epc, std::optional<unsigned> prefix_length = std::nullopt);

std::vector<std::string> gs1_scheme_names();

}  // namespace rfidd
