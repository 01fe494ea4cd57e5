#pragma once

#include "base/error.h"
#include "drivers/ex10/wire/messages.h"

namespace rfidd::ex10 {

/// What a status other than Ok means for the reply's command.
Error status_error(const Reply& reply);

/// For a command that was asked twice, and gave other data the second time.
Error mismatch_error(Opcode opcode);

}  // namespace rfidd::ex10
