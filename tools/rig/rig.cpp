#include "tools/rig/rig.h"

#include <csignal>
#include <iostream>
#include <sstream>

#include <fmt/core.h>

namespace rfidd::test {
namespace {

std::size_t occurrences(std::string_view text, std::string_view word) {
    std::size_t count = 0;
    for (std::size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
        ++count;
    }
    return count;
}

}  // namespace

std::string program(std::string_view name) {
    return fmt::format("{}/{}", RFIDD_BIN, name);
}

Simulator::Simulator(const std::string& family, const Strings& options)
    : process_(Strings{program("rfidsim"), family} + options), port_(process_.read_line()) {}

Simulator::Fields Simulator::operator()(const std::string& command) {
    process_.write(command + "\n");
    const std::string answer = process_.read_line();
    if (!answer.starts_with("ok")) {
        throw std::runtime_error(fmt::format("rfidsim refused '{}': {}", command, answer));
    }
    Fields fields;
    std::istringstream words(answer.substr(2));
    for (std::string word; words >> word;) {
        fields[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
    }
    return fields;
}

void Simulator::wait_for_more_reads(std::uint64_t reads) {
    // In steps, each with the whole of the patience, so that a slow machine does not run out of it.
    constexpr std::uint64_t step = 2000;
    const std::uint64_t before = count("reads-sent");
    for (std::uint64_t more = step; more < reads + step; more += step) {
        (*this)(fmt::format("wait reads-sent>={}", before + std::min(more, reads)));
    }
}

void Simulator::unplug() {
    process_.signal(SIGTERM);
    process_.wait();
}

Rig::Rig(const std::string& bus_policy) {
    write_file(directory_ / "bus.conf",
               fmt::format("<busconfig><listen>unix:path={}</listen><auth>EXTERNAL</auth>{}</busconfig>",
                           directory_ / "bus", bus_policy.empty() ? open_policy : bus_policy));
    bus_.emplace(Strings{"dbus-daemon", "--nofork", "--print-address", "--config-file", directory_ / "bus.conf"});
    address_ = bus_->read_line();
    configure("");
}

Rig::~Rig() {
    if (std::uncaught_exceptions() > 0) {
        std::cerr << "rfidd said:\n" << log();
    }
}

Strings Rig::environment() const {
    return {"DBUS_SESSION_BUS_ADDRESS=" + address_, "DBUS_SYSTEM_BUS_ADDRESS=" + address_};
}

void Rig::start(const Strings& options, const Strings& more_environment) {
    daemon_.emplace(
        Strings{program("rfidd"), "--config", directory_ / "rfidd.toml", "--state-dir", directory_ / "state"} + options,
        Process::Options{environment() + more_environment});
    eventually("rfidd to start", [this] { return daemon_->errors().contains(" is ready") || !daemon_->is_running(); });
    if (!daemon_->is_running()) {
        throw std::runtime_error("rfidd did not start: " + daemon_->errors());
    }
}

int Rig::end(int signal) {
    daemon_->signal(signal);
    const int status = daemon_->wait();
    earlier_log_ = log();
    daemon_.reset();
    return status;
}

int Rig::stop() {
    return end(SIGTERM);
}

void Rig::crash() {
    end(SIGKILL);
}

void Rig::reload() {
    const auto reloads = [this] {
        return occurrences(log(), "configuration is reloaded") + occurrences(log(), "running configuration stays");
    };
    const std::size_t before = reloads();
    daemon_->signal(SIGHUP);
    eventually("the reload", [&] { return reloads() > before; });
}

}  // namespace rfidd::test
