#include "daemon/bus/reader_part.h"

namespace rfidd {
namespace {

std::vector<std::string> capability_names(const Identity& identity) {
    std::vector<std::string> names{"inventory", "read", "write", "write-epc", "kill"};
    for (const Capability capability : identity.capabilities) {
        names.emplace_back(name_of(capability));
    }
    return names;
}

class ReaderInterface final : public ReaderPart {
public:
    ReaderInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner) : ReaderPart(bus, "Reader", std::move(owner)) {
        property("Id", [this] { return reader().id(); });
        property("Driver", [this] { return std::string(reader().family().name); });
        property("Model", [this] { return reader().identity().model; });
        property("SerialNumber", [this] { return reader().identity().serial_number; });
        property("FirmwareVersion", [this] { return reader().identity().firmware_version; });
        property("Port", [this] { return reader().port(); });
        property("BaudRate", [this] { return reader().line() ? reader().line()->baud : 0U; });
        property("Antennas", [this] { return reader().identity().antennas; });
        property("Capabilities", [this] { return capability_names(reader().identity()); });
        property("State", [this] { return std::string(name_of(reader().state())); });
        property("StateReason", [this] { return reader().state_reason(); });
        method("Acquire", &ReaderInterface::acquire);
        method("Release", &ReaderInterface::release);
        method("Revoke", &ReaderInterface::revoke);
        method("Reboot", &ReaderInterface::reboot);
        method("Reattach", &ReaderInterface::reattach, {"options"});
        method("GetStatistics", &ReaderInterface::get_statistics, {}, {"statistics"});
        method("GetFaults", &ReaderInterface::get_faults, {}, {"faults"});
        method("GetObservations", &ReaderInterface::get_observations, {}, {"observations"});
        method("Trace", &ReaderInterface::trace, {}, {"pipe"});
        method("TraceOwn", &ReaderInterface::trace_own, {}, {"pipe"});
        reader().events().fault.connect(signal<std::string, std::string>("Fault", {"code", "message"}));
    }

private:
    Task<> acquire(const Caller& caller) {
        Turn turn(reader().turns(), caller);
        co_await reader().take_turn(turn, {{Reach::Everything}, Reader::Needs::Contact, 0s});
        reader().turns().reserve(caller);
    }

    Task<> release(const Caller& caller) {
        return in_order(caller, [&] {
            reader().turns().check_not_reserved(caller);
            reader().turns().end_reservation();
        });
    }

    Task<> revoke(const Caller& caller) {
        Turn turn(reader().turns(), caller);
        co_await turn.prepare(authorize(caller, Permission::Manage));
        co_await turn.await_order();
        reader().turns().end_reservation();
    }

    Task<> reboot(const Caller& caller) {
        require(Capability::Reboot, "command to reboot");
        co_await run(caller, {{Reach::Everything}, Reader::Needs::Contact, 10s},
                     reader().restart(reader().tell(&Driver::reboot)));
    }

    Task<> reattach(const Caller& caller, const Values& options) {
        const Values given =
            check_all(std::array{Param::flag("afresh", "Forget what the driver has found out")}, options, "option");
        const bool afresh = value_or(given, "afresh", false).flag();
        co_await run(caller, {{Reach::Everything}, Reader::Needs::Contact, 10s}, reader().reattach(afresh),
                     afresh ? Permission::Manage : Permission::None);
    }

    Task<Values> get_statistics(const Caller& /*caller*/) {
        const Statistics& counts = reader().statistics();
        co_return Values{{"reads", counts.reads},
                         {"reads-lost", counts.reads_lost},
                         {"bad-frames", counts.bad_frames},
                         {"resyncs", counts.resyncs},
                         {"timeouts", counts.timeouts},
                         {"reconnects", counts.reconnects},
                         {"signals-dropped", bus().dropped_signals()}};
    }

    Task<dbus::Rows> get_faults(const Caller& /*caller*/) {
        dbus::Rows rows;
        for (const auto& [kind, fault] : reader().reports().faults().all()) {
            rows.push_back({{"code", name_of(kind)}, {"message", fault.message}});
        }
        co_return rows;
    }

    Task<dbus::Rows> get_observations(const Caller& /*caller*/) {
        const Observations& seen = reader().observations();
        dbus::Rows rows;
        for (const auto& [name, question] : reader().guesses()) {
            const auto way = seen.ways().find(name);
            rows.push_back({{"kind", "guess"},
                            {"name", name},
                            {"question", question},
                            {"answer", way != seen.ways().end() ? way->second : ""}});
        }
        for (const auto& [what, cause] : seen.lacking()) {
            rows.push_back({{"kind", "lack"}, {"name", what}, {"answer", cause}});
        }
        co_return rows;
    }

    Task<Descriptor> trace(const Caller& caller) {
        co_await authorize(caller, Permission::Manage);
        co_return reader().tracer().open(trace_heading());
    }

    Task<Descriptor> trace_own(const Caller& caller) {
        co_await authorize(caller, Permission::Manage);
        // Once it has the wire, no answer to another client's call is still to come.
        Turn turn(reader().turns(), caller);
        co_await reader().take_turn(turn, {{}, Reader::Needs::Contact, 0s});
        co_return reader().tracer().open(trace_heading(), caller.client->name());
    }

    std::string trace_heading() const {
        const Identity& identity = reader().identity();
        const auto address = reader().address();
        return fmt::format("{}: {}, firmware {}, {}{}. Recorded by rfidd {}", reader().family().name, identity.model,
                           identity.firmware_version, reader().line() ? reader().line()->describe() : "TCP",
                           address ? fmt::format(", address {}", *address) : "", RFIDD_VERSION);
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_reader_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<ReaderInterface>(bus, std::move(reader));
}

}  // namespace rfidd
