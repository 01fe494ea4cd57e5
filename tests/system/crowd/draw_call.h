#pragma once

#include "tests/system/crowd/call.h"
#include "tests/system/crowd/field.h"

namespace rfidd::test::crowd {

/// A call that is meant for some tag of `field`, or for one that is very like it. With `basic`, it is neither Apply nor
/// a read with a count of 0.
Call draw_call(const Field& field, Dice& dice, bool basic);

}  // namespace rfidd::test::crowd
