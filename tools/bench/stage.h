#pragma once

#include <optional>

#include "tools/rig/rig.h"

namespace rfidd::bench {

using test::Simulator;
using test::Strings;
using test::operator+;

struct Options {
    std::string bus = "dbus-daemon";
    int runs = 3;
    std::string daemon = test::program("rfidd");
};

/// A private bus of either make, a real rfidd on it, and a client for calls.
class Stage {
public:
    explicit Stage(const Options& options, std::string_view toml = {});

    const std::string& address() const { return address_; }
    std::string path(std::string_view name) const { return directory_ / name; }
    test::Client& client() { return *client_; }
    test::Process& daemon() { return *daemon_; }

    /// The new rfidd has the old one's state directory.
    void restart_daemon();
    /// Gives the reader's path.
    std::string add_port(const std::string& port, const Values& hints = {});
    void start_inventory(const std::string& reader) { client_->call(reader, "Inventory.Start", {Values()}); }
    /// Throws if the daemon keeps its history in memory.
    void require_stored_history();
    /// User and system time of all the daemon's threads.
    Duration daemon_cpu() const;

private:
    Strings broker_command(const std::string& configuration);
    void start_daemon();

    test::TemporaryDirectory directory_;
    std::string program_;
    std::string address_;
    Descriptor journal_;
    std::optional<test::Process> bus_;
    std::optional<test::Process> daemon_;
    std::optional<test::Client> client_;
};

Duration read_clock(clockid_t clock);

}  // namespace rfidd::bench
