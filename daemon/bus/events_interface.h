#pragma once

#include "daemon/events/hub.h"
#include "dbus/interface.h"

namespace rfidd {

class EventsInterface final : public dbus::Interface {
public:
    EventsInterface(dbus::Bus& bus, EventHub& hub);

private:
    Task<Descriptor> subscribe(const Caller& caller, const Values& options);
    Task<Values> get_status(const Caller& caller);

    EventHub& hub_;
};

}  // namespace rfidd
