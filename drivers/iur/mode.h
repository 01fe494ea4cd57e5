#pragma once

#include "drivers/iur/configuration.h"

namespace rfidd::iur {

/// The mode that the reader is in, judged by the commands that it takes (11.3, status 82). It must not be held.
/// `configured` is what CFG1 says, which may need a login, or may take effect only at a reset.
Task<Mode> mode_by_behaviour(Exchange& exchange, std::optional<Mode> configured);

}  // namespace rfidd::iur
