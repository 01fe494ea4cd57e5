#pragma once

#include "base/bytes.h"
#include "base/descriptor.h"
#include "base/task.h"

namespace rfidd {

/// Copies a firmware image out of a client's file or pipe, without ever blocking. Throws BadImage if it is empty or too
/// large, and Timeout if it has not ended by `deadline`.
Task<Bytes> copy_image(Descriptor source, TimePoint deadline);

}  // namespace rfidd
