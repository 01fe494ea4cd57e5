#pragma once

#include <optional>
#include <string>

#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// The pure-identity URI of GS1's EPC Tag Data Standard, for SGTIN-96, SGTIN-198, SSCC-96, SGLN-96, GRAI-96, GIAI-96,
/// GID-96, GDTI-96 and GSRN-96. Nothing for any other EPC, one that breaks its scheme's rules, or one whose PC says
/// that ISO numbered it.
std::optional<std::string> gs1_uri(const Epc& epc, std::optional<Pc> pc = std::nullopt);

}  // namespace rfidd
