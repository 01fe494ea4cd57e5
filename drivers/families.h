#pragma once

#include <algorithm>
#include <span>

#include "drivers/common/contract/family.h"

namespace rfidd {

/// Made from the list in drivers/CMakeLists.txt, in its order.
std::span<const Family> families();

inline const Family* find_family(std::string_view name) {
    const auto all = families();
    const auto found = std::ranges::find(all, name, &Family::name);
    return found == all.end() ? nullptr : &*found;
}

}  // namespace rfidd
