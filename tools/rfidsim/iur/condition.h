// The states in which the reader answers with status 10, 17 or 18 (manual 5, 7.7 and 11.3).
#pragma once

#include "tools/rfidsim/iur/frame.h"

namespace rfidsim::iur {

enum class Condition { Ok, EepromWorn, EepromChecksum, ActivationRequired, WrongFirmware };

/// Whether the reader gets as far as its operating mode.
constexpr bool operational(Condition condition) {
    return condition == Condition::Ok || condition == Condition::EepromWorn;
}

/// Throws a Refusal unless a reader in that condition carries out the request.
void require_fit_for(const Request& request, Condition condition);

}  // namespace rfidsim::iur
