#pragma once

// Protecting a tag with an access password, which `protect` and `encode` share.

#include "base/value.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd::ctl {

/// The areas to lock: the EPC, and both passwords, since whoever can set the kill password can kill the tag. User
/// memory is a choice, because a tag that has none refuses the whole lock.
Value::Texts protected_areas(bool with_user_memory);

/// The last steps of a Tags.Apply: they write the password and lock those areas with it. Throws a usage error for a
/// password of zero.
Value::Rows protection_steps(Password password, bool with_user_memory);

}  // namespace rfidd::ctl
