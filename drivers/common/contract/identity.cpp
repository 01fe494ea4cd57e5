#include "drivers/common/contract/identity.h"

#include <utility>

namespace rfidd {

std::string_view name_of(Capability capability) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"lock", "block-write", "choose-by-tid", "choose-antenna", "reboot", "store", "factory-reset", "gpio",
         "timed-output", "health", "measure-antenna", "firmware", "vendor"});
    static_assert(names.size() == std::to_underlying(Capability::Vendor) + 1);
    return names.at(std::to_underlying(capability));
}

}  // namespace rfidd
