#pragma once

#include <map>
#include <optional>

#include "tools/rig/client.h"
#include "tools/rig/process.h"

namespace rfidd::test {

/// One of this build's programs.
std::string program(std::string_view name);

/// A running rfidsim.
class Simulator {
public:
    using Fields = std::map<std::string, std::string>;

    explicit Simulator(const std::string& family, const Strings& options = {"--no-pace"});

    const std::string& port() const { return port_; }
    /// Runs a command, and gives the fields of its answer. Throws if it is refused.
    Fields operator()(const std::string& command);
    std::string status(const std::string& key) { return (*this)("status").at(key); }
    std::uint64_t count(const std::string& key) { return std::stoull(status(key)); }
    /// One field of a tag.
    std::string tag(const std::string& name, const std::string& field) { return (*this)("show " + name).at(field); }
    void wait_for_more_reads(std::uint64_t reads);
    /// Ends it, which hangs up its port.
    void unplug();

private:
    Process process_;
    std::string port_;
};

/// Options for a simulator that reads as fast as the daemon lets it. An IUR would silence each tag for 400 ms.
inline Strings flat_out(const std::string& family) {
    return Strings{"--no-pace", "--tags", "200"} + (family == "iur" ? Strings{"--set", "persistence-ms=5"} : Strings());
}

/// A private bus and a real rfidd on it, with its configuration and state in a temporary directory.
class Rig {
public:
    static constexpr std::string_view open_policy =
        R"(<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
       <limit name="max_replies_per_connection">10000</limit>)";

    /// `bus_policy` replaces the policy that allows everything.
    explicit Rig(const std::string& bus_policy = {});
    /// Shows the log if an exception is ending the test.
    ~Rig();

    /// Starts rfidd and waits until it serves. It probes no port by itself unless `options` say so.
    void start(const Strings& options = {"--session", "--probe", "none"}, const Strings& environment = {});
    /// Sends SIGTERM, and gives the exit status.
    int stop();
    void crash();
    bool is_started() const { return daemon_.has_value(); }

    void configure(std::string_view toml) const { write_file(directory_ / "rfidd.toml", toml); }
    /// Sends SIGHUP, and waits until it has been acted on.
    void reload();

    Process& daemon() { return *daemon_; }
    Process& bus() { return *bus_; }
    const std::string& address() const { return address_; }
    /// Points a child at this bus, as both the session and the system bus.
    Strings environment() const;
    std::string path(std::string_view name) const { return directory_ / name; }
    /// What every rfidd of this rig has logged.
    std::string log() const { return earlier_log_ + (daemon_ ? daemon_->errors() : ""); }

private:
    int end(int signal);

    TemporaryDirectory directory_;
    std::optional<Process> bus_;
    std::string address_;
    std::optional<Process> daemon_;
    std::string earlier_log_;
};

}  // namespace rfidd::test
