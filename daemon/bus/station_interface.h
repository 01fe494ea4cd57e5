#pragma once

#include "daemon/stations/station.h"
#include "dbus/interface.h"

namespace rfidd {

class StationInterface final : public dbus::Interface {
public:
    StationInterface(dbus::Bus& bus, std::shared_ptr<Station> station);

    /// Puts its object on the bus, and takes it off.
    void appear();
    void disappear();

private:
    Task<std::tuple<Values, dbus::Rows>> trigger(const Caller& caller, const Values& options);
    std::vector<std::string> sources_on(std::optional<Side> side) const;

    std::shared_ptr<Station> station_;
    bool has_disappeared_ = false;
};

}  // namespace rfidd
