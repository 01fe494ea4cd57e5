#pragma once

#include <utility>

#include "base/task.h"
#include "base/value.h"

namespace rfidd {

/// For a vendor command that has nothing to return.
inline Task<Values> without_result(Task<> task) {
    co_await std::move(task);
    co_return Values();
}

}  // namespace rfidd
