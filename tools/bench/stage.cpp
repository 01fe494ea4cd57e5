#include "tools/bench/stage.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <csignal>

#include <fmt/core.h>

namespace rfidd::bench {
namespace {

/// The limits are the bus's defaults, which are those of the system bus.
constexpr auto bus_configuration = R"(<busconfig><listen>{}</listen><auth>EXTERNAL</auth><policy context="default">
    <allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>)";

Descriptor bind_datagrams(const std::string& path) {
    Descriptor socket(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    sockaddr_un name{.sun_family = AF_UNIX};
    path.copy(name.sun_path, sizeof name.sun_path - 1);
    if (::bind(socket.get(), reinterpret_cast<const sockaddr*>(&name), sizeof name) != 0) {
        throw std::runtime_error("cannot bind " + path);
    }
    return socket;
}

}  // namespace

Stage::Stage(const Options& options, std::string_view toml)
    : program_(options.daemon), address_("unix:path=" + directory_ / "bus") {
    const std::string configuration = directory_ / "bus.conf";
    test::write_file(configuration, fmt::format(bus_configuration, address_));
    test::write_file(directory_ / "rfidd.toml", toml);
    bus_.emplace(options.bus == "dbus-broker" ? broker_command(configuration)
                                              : Strings{"dbus-daemon", "--nofork", "--config-file", configuration});
    test::eventually("the bus", [this] { return std::filesystem::exists(directory_ / "bus") || !bus_->is_running(); });
    if (!bus_->is_running()) {
        throw std::runtime_error(fmt::format("{} did not start: {}", options.bus, bus_->errors()));
    }
    start_daemon();
    client_.emplace(address_, false);
}

/// The launcher takes its socket only by activation, and does not start without a journal. Where there is none, it gets
/// a stand-in in a mount namespace of its own, which takes root.
Strings Stage::broker_command(const std::string& configuration) {
    Strings command = Strings{"systemd-socket-activate", "--listen", directory_ / "bus", "-E",
                              "DBUS_SESSION_BUS_ADDRESS=" + address_} +
                      Strings{"dbus-broker-launch", "--scope", "user", "--config-file", configuration};
    if (std::filesystem::exists("/run/systemd/journal/socket")) {
        return command;
    }
    journal_ = bind_datagrams(directory_ / "journal");
    constexpr auto script = R"(mount -t tmpfs none /run && mkdir -p /run/systemd/journal &&
                               ln -s "$0" /run/systemd/journal/socket && exec "$@")";
    return Strings{"unshare", "--mount", "sh", "-c", script, directory_ / "journal"} + command;
}

void Stage::start_daemon() {
    daemon_.emplace(Strings{program_, "--session", "--probe", "none", "--config", directory_ / "rfidd.toml",
                            "--state-dir", directory_ / "state"},
                    test::Process::Options{{"DBUS_SESSION_BUS_ADDRESS=" + address_}});
    test::eventually("rfidd", [this] { return daemon_->errors().contains(" is ready") || !daemon_->is_running(); });
    if (!daemon_->is_running()) {
        throw std::runtime_error("rfidd did not start: " + daemon_->errors() + bus_->errors());
    }
}

void Stage::restart_daemon() {
    daemon_->signal(SIGTERM);
    daemon_->wait();
    start_daemon();
}

std::string Stage::add_port(const std::string& port, const Values& hints) {
    return client_->call(test::manager, "Manager.AddPort", {port, hints}).text();
}

void Stage::require_stored_history() {
    if (const Values status = client_->call(test::manager, "Events.GetStatus").values(); !status.at("stored").flag()) {
        throw std::runtime_error("the history is not stored: " + status.at("problem").text());
    }
}

Duration Stage::daemon_cpu() const {
    clockid_t clock{};
    if (::clock_getcpuclockid(daemon_->pid(), &clock) != 0) {
        throw std::runtime_error("rfidd has ended: " + daemon_->errors());
    }
    return read_clock(clock);
}

Duration read_clock(clockid_t clock) {
    timespec time{};
    ::clock_gettime(clock, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace rfidd::bench
