#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/nur/module.h"

namespace rfidd::nur {

/// The GPIO pins (5.10 to 5.15).
class Pins {
public:
    explicit Pins(Module& module) : module_(module) {}

    Task<std::map<std::string, bool>> get_pins();
    Task<> set_pin(const std::string& name, bool level);
    Task<> check_pin(const std::string& name, PinRole role);

private:
    unsigned number_of(const std::string& name) const;

    Module& module_;
};

}  // namespace rfidd::nur
