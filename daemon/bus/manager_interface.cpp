#include "daemon/bus/manager_interface.h"

#include "daemon/bus/reader_object.h"
#include "dbus/authority.h"

namespace rfidd {

ManagerInterface::ManagerInterface(dbus::Bus& bus, PortManager& ports) : Interface(bus, "Manager"), ports_(ports) {
    property("Version", [] { return std::string(RFIDD_VERSION); });
    method("ListPorts", &ManagerInterface::list_ports, {}, {"ports"});
    method("ListAbsent", &ManagerInterface::list_absent, {}, {"readers"});
    method("AddPort", &ManagerInterface::add_port, {"port", "options"}, {"reader"});
    method("RemovePort", &ManagerInterface::remove_port, {"port"});
    method("InhibitPort", &ManagerInterface::inhibit_port, {"port"});
    method("UninhibitPort", &ManagerInterface::uninhibit_port, {"port"});
}

Task<dbus::Rows> ManagerInterface::list_ports(const Caller& /*caller*/) {
    dbus::Rows rows;
    for (const auto& [port, state, reason, reader_id] : ports_.list()) {
        rows.push_back({{"port", port}, {"state", state}, {"reason", reason}});
        if (!reader_id.empty()) {
            rows.back()["reader"] = Value(reader_path(reader_id), 'o');
            rows.back()["id"] = reader_id;
        }
    }
    co_return rows;
}

Task<dbus::Rows> ManagerInterface::list_absent(const Caller& /*caller*/) {
    dbus::Rows rows;
    for (const auto& [name, port, serial, state, reason] : ports_.list_absent()) {
        rows.push_back({{"name", name}, {"port", port}, {"serial", serial}, {"state", state}, {"reason", reason}});
    }
    co_return rows;
}

Task<dbus::Path> ManagerInterface::add_port(const Caller& caller, const std::string& port, const Values& options) {
    std::vector<Param> params = PortRequest::params();
    params.push_back(Param::flag("remember", "Keep the port across restarts"));
    const Values checked = check_all(params, options, "option");
    check_port_name(port);
    const PortRequest request = PortRequest::from(port, checked);
    const bool remember = value_or(checked, "remember", false).flag();
    co_await authorize(bus(), caller, Permission::Manage);
    co_return dbus::Path{reader_path(co_await ports_.add(request, remember, caller.deadline))};
}

Task<> ManagerInterface::remove_port(const Caller& caller, const std::string& port) {
    co_await authorize(bus(), caller, Permission::Manage);
    co_await ports_.remove(port, caller.deadline);
}

Task<> ManagerInterface::inhibit_port(const Caller& caller, const std::string& port) {
    co_await authorize(bus(), caller, Permission::Manage);
    co_await ports_.inhibit(port, caller);
}

Task<> ManagerInterface::uninhibit_port(const Caller& caller, const std::string& port) {
    ports_.uninhibit(port, caller);
    co_return;
}

}  // namespace rfidd
