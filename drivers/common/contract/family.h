#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/common/contract/setting.h"
#include "drivers/common/link/line.h"

namespace rfidd {

class Driver;
class Link;

struct UsbId {
    std::uint16_t vendor = 0;
    std::uint16_t product = 0;

    bool operator==(const UsbId&) const = default;
};

/// All that the daemon knows of a kind of reader. Detection follows from it.
struct Family {
    std::string_view name;
    /// Ids that only such readers have. Never that of a generic adapter.
    std::vector<UsbId> usb_ids;
    LineSettings factory_line;
    /// Every documented value, the likeliest first.
    std::vector<std::uint32_t> baud_rates;
    std::vector<Parity> parities{Parity::None};
    bool has_tcp = false;
    bool has_address = false;
    /// It would take another family's probe for part of a command, so it is ruled out first.
    bool unframed = false;
    /// If such readers differ in how they frame a message: the names of the ways, in the order in which to try them.
    std::vector<std::string_view> framings;
    /// Every setting that any such reader has, with the widest limits: for checking a configuration offline.
    std::vector<Setting> (*settings)() = nullptr;
    /// Every pin that any such reader may have in that role, for the same check.
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    std::unique_ptr<Driver> (*create)(Link& link, std::optional<std::uint8_t> address) = nullptr;
};

}  // namespace rfidd
