#pragma once

#include <map>

#include "daemon/ports/absentees.h"
#include "daemon/ports/names.h"
#include "daemon/ports/port.h"
#include "udev/monitor.h"

namespace rfidd {

/// Keeps the ports that are open in line with what is plugged in, configured, added and inhibited.
class PortManager final : private PortHost {
public:
    /// The way to the clients.
    struct Outlet {
        std::function<void(const std::shared_ptr<Reader>&)> publish;
        std::function<void(Reader&, const std::string& reason)> withdraw;
    };

    struct Listing {
        std::string port;
        std::string state;
        std::string reason;
        std::string reader_id;  ///< Empty if there is no reader.
    };

    /// A reader that is configured or was added, and is not there.
    struct Absence {
        std::string name;  ///< This, the port and the serial number are empty unless they were given.
        std::string port;
        std::string serial;
        std::string state = "absent";
        std::string reason;
    };

    PortManager(const Executor& executor, Config config, StateFile& state, Outlet outlet);

    /// Disturbs only the readers for which something has changed.
    void reconfigure(Config config);
    Task<> shut_down();

    std::vector<Listing> list() const;
    std::vector<Absence> list_absent() const;
    /// Gives the ID of the reader. A port on which none answers stays added, and is tried again.
    Task<std::string> add(PortRequest request, bool remember, TimePoint deadline);
    Task<> remove(const std::string& port, TimePoint deadline);
    Task<> inhibit(const std::string& port, const Caller& caller);
    void uninhibit(const std::string& port, const Caller& caller);

private:
    std::shared_ptr<Reader> make_reader(const Port& port, const Connection& connection) override;
    void publish(const std::shared_ptr<Reader>& reader) override { outlet_.publish(reader); }
    void withdraw(const Port& port, const std::string& reason) override;
    void port_changed() override;

    void reconcile();
    void reconcile(Port& port);
    /// Gives whether the port is to be remembered.
    bool record_added(const PortRequest& request, bool remember);
    /// Gives what the port had been added with, if it had.
    std::optional<AddedPort> forget_added(const PortPlan& plan);
    void end_inhibit(const std::string& key, const std::string& client);
    Task<> wait_until_closed(const std::string& key, TimePoint deadline);

    Listing listing_of(const PortPlan& plan) const;
    /// Nothing if that reader is there.
    std::optional<Absence> absence_of(Absence wanted, const PortPlan* plan) const;
    const PortPlan* find_plan(const std::string& port) const;
    const PortPlan& known_plan(const std::string& port) const;
    const Port* port_at(const std::string& key) const;
    bool wants_open(const std::string& key) const;
    void check_name_is_free(const std::string& name, const PortPlan* own) const;
    void check_not_updating(const std::string& key) const;

    Executor executor_;
    Config config_;
    StateFile& state_;
    ReaderNames names_{config_, state_};
    Absentees absentees_;
    Outlet outlet_;
    PortMonitor monitor_;
    Timer later_;
    std::vector<SerialDevice> devices_;
    std::map<std::string, PortPlan> plans_;
    std::map<std::string, std::shared_ptr<Port>> ports_;
    std::set<std::string> released_;
    std::map<std::string, std::map<std::string, dbus::Lease>> inhibits_;  ///< By key, then by client.
    Condition changed_;
    bool shutting_down_ = false;
};

}  // namespace rfidd
