#pragma once

#include <expected>

#include "drivers/common/gen2/gen2.h"
#include "drivers/common/gen2/gs1/scheme.h"

namespace rfidd::gs1 {

/// `parts` have no flaw.
Epc pack(const Parts& parts);

/// The scheme that the header names, if any.
const Scheme* scheme_of(const Epc& epc);
/// Parts without a flaw, or why there are none. Throws nothing, since it is on the path of a read.
std::expected<Parts, std::string> unpack(const Scheme& scheme, const Epc& epc);

}  // namespace rfidd::gs1
