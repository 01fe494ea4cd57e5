#pragma once

#include "daemon/ports/manager.h"
#include "dbus/interface.h"

namespace rfidd {

class ManagerInterface final : public dbus::Interface {
public:
    ManagerInterface(dbus::Bus& bus, PortManager& ports);

private:
    Task<dbus::Rows> list_ports(const Caller& caller);
    Task<dbus::Rows> list_absent(const Caller& caller);
    Task<dbus::Path> add_port(const Caller& caller, const std::string& port, const Values& options);
    Task<> remove_port(const Caller& caller, const std::string& port);
    Task<> inhibit_port(const Caller& caller, const std::string& port);
    Task<> uninhibit_port(const Caller& caller, const std::string& port);

    PortManager& ports_;
};

}  // namespace rfidd
