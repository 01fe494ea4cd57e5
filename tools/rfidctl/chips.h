#pragma once

#include "base/value.h"

namespace rfidd::ctl {

/// What the first two words of a TID say: `mdid` and `tmn`, and where those are known `maker` and `model`. Empty unless
/// GS1 has allocated the TID.
Values identify_chip(ByteView tid);

}  // namespace rfidd::ctl
