#include "tools/rfidd-mqtt/bridge.h"

#include <mosquitto.h>

#include <csignal>

#include <systemd/sd-daemon.h>

#include "base/error.h"
#include "base/text.h"
#include "tools/rfidd-mqtt/relay.h"

namespace rfidd::mqtt {
namespace {

std::unique_ptr<Connection> connect_to_broker(const Config& config) {
    try {
        return std::make_unique<Connection>(config, Connection::Version::Mqtt5);
    } catch (const Error& error) {
        if (error.code() != Errc::NotSupported) {
            throw;
        }
    }
    return std::make_unique<Connection>(config, Connection::Version::Mqtt311);
}

void show_status(const Config& config, std::string_view status) {
    sd_notify(0, fmt::format("STATUS={}: {}", config.broker.url(), printable(status)).c_str());
}

}  // namespace

void run_bridge(const Config& config, bool session, const std::string& state_directory) {
    std::signal(SIGPIPE, SIG_IGN);
    const StopSignals stop;
    CursorFile cursor(state_directory);
    mosquitto_lib_init();
    sd_notify(0, "READY=1");

    Log log(config.broker.url());
    Retry retry;
    do {
        const std::string earlier_cursor = cursor.get();
        TimePoint connected = never;
        try {
            std::unique_ptr<Connection> broker;
            StopSignals::exit_on_one_during([&] { broker = connect_to_broker(config); });
            connected = Clock::now();
            log.info("connected as {}, with MQTT {}", config.client_id(),
                     broker->version() == Connection::Version::Mqtt5 ? "5" : "3.1.1");
            show_status(config, "connected");
            Relay(config, session, *broker, cursor).run(stop);
        } catch (const Error& error) {
            // A broker that lets the bridge in only to throw it out again is not tried ever faster.
            if (cursor.get() != earlier_cursor || connected < Clock::now() - Retry::longest_pause) {
                retry.succeeded();
            }
            const std::string cause =
                fmt::format("{}: {}", connected == never ? "cannot connect" : "disconnected", error.what());
            if (retry.failed(cause)) {
                log.warning("{}", cause);
            }
            show_status(config, cause);
        }
        cursor.save();
    } while (!stop.come_before(retry.due()));
    mosquitto_lib_cleanup();
}

}  // namespace rfidd::mqtt
