#include "daemon/bus/events_interface.h"

namespace rfidd {

EventsInterface::EventsInterface(dbus::Bus& bus, EventHub& hub) : Interface(bus, "Events"), hub_(hub) {
    method("Subscribe", &EventsInterface::subscribe, {"options"}, {"socket"});
    method("GetStatus", &EventsInterface::get_status, {}, {"status"});
}

Task<Descriptor> EventsInterface::subscribe(const Caller& caller, const Values& options) {
    co_return hub_.subscribe(options, caller.client->name());
}

Task<Values> EventsInterface::get_status(const Caller& /*caller*/) {
    const History& history = hub_.history();
    co_return Values{{"stored", history.is_stored()},
                     {"problem", history.problem()},
                     {"events", history.head().number},
                     {"subscriptions", static_cast<std::uint32_t>(hub_.subscriptions())}};
}

}  // namespace rfidd
