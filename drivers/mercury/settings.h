#pragma once

#include "drivers/mercury/setting_rows.h"

namespace rfidd::mercury {

/// Reads and applies the settings. All live in the module's RAM until they are stored.
class Settings {
public:
    Settings(Module& module, Pins& pins, StreamSettings& stream) : module_(module), pins_(pins), stream_(stream) {}

    Task<> load();
    std::vector<Setting> rows() const;
    /// What keeps a module with no region from transmitting.
    std::optional<std::string> obstacle() const;
    Task<Values> get_settings();
    Task<> set_settings(const Values& values, bool store);
    Task<> factory_reset();

private:
    /// Another program may have given single ports a power of their own, which overrides the common one.
    struct PortPowers {
        std::optional<Dbm> highest;
        Request clearing{Op::SetPorts};
    };

    Task<PortPowers> port_powers(Op setter);
    Task<Dbm> get_power(Op setter);
    Task<> set_power(Op setter, Dbm power);
    Task<> set_region(std::string name);
    Task<> save();

    Module& module_;
    Pins& pins_;
    StreamSettings& stream_;
    Power power_;
    Bytes regions_;
    std::uint8_t region_ = 0;
    Values saved_;
};

}  // namespace rfidd::mercury
