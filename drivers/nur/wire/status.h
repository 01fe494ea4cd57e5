#pragma once

#include <optional>

#include "base/error.h"
#include "drivers/common/contract/listener.h"
#include "drivers/nur/wire/codes.h"

namespace rfidd::nur {

/// The error that a reply stands for. `data` is what follows its status, and may be empty whatever the status.
Error status_error(Op op, Status status, ByteView data = {});

/// What it says, and what to try.
std::string_view meaning_of(Status status);

/// For a status that speaks of the reader's own condition.
std::optional<FaultKind> fault_kind(Status status);

}  // namespace rfidd::nur
