#include "daemon/daemon.h"

#include <csignal>

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>

#include "daemon/bus/events_interface.h"
#include "daemon/bus/manager_interface.h"
#include "daemon/bus/reader_object.h"
#include "daemon/bus/station_interface.h"
#include "daemon/stations/stations.h"
#include "systemd/service.h"

namespace rfidd {
namespace {

class Daemon {
public:
    Daemon(boost::asio::io_context& loop, const Options& options, Config config)
        : loop_(loop),
          options_(options),
          signals_(loop, SIGTERM, SIGINT, SIGHUP),
          service_(loop.get_executor()),
          bus_(
              loop.get_executor(), options.session ? dbus::Bus::Kind::Session : dbus::Bus::Kind::System,
              [this](const std::string& cause) {
                  Log().error("the bus is lost: {}", cause);
                  stop(EXIT_FAILURE);
              },
              [log = Log()](const std::string& news) mutable { log.warning("{}", news); }) {
        // The name comes first, so that a second rfidd touches no port and no file. No call is served before the loop
        // runs.
        bus_.own(std::string(dbus::service_name), std::string(dbus::root_path));
        state_.emplace(loop.get_executor(), options.state_directory);
        hub_.emplace(loop.get_executor(), options.state_directory, config.history);
        stations_.emplace(loop.get_executor(), Stations::Outlet{std::bind_front(&Daemon::publish_station, this),
                                                                std::bind_front(&Daemon::withdraw_station, this)});
        stations_->configure(config.stations);
        ports_.emplace(
            loop.get_executor(), std::move(config), *state_,
            PortManager::Outlet{std::bind_front(&Daemon::publish, this), std::bind_front(&Daemon::withdraw, this)});
        manager_ = std::make_shared<ManagerInterface>(bus_, *ports_);
        manager_->publish(std::string(dbus::root_path));
        events_ = std::make_shared<EventsInterface>(bus_, *hub_);
        events_->publish(std::string(dbus::root_path));
        await_signal();
        Log().info("version {} is ready", RFIDD_VERSION);
        Service::ready();
    }

    int status() const { return status_.value_or(EXIT_FAILURE); }

private:
    void publish(const std::shared_ptr<Reader>& reader) {
        objects_.try_emplace(reader.get(), bus_, reader);
        hub_->add(*reader);
        stations_->add(*reader);
    }

    void withdraw(Reader& reader, const std::string& reason) {
        stations_->remove(reader);
        hub_->remove(reader, reason);
        objects_.erase(&reader);
    }

    void publish_station(const std::shared_ptr<Station>& station) {
        hub_->add(*station);
        const auto& object = station_objects_[station.get()] = std::make_shared<StationInterface>(bus_, station);
        object->appear();
    }

    void withdraw_station(const Station& station) { station_objects_.extract(&station).mapped()->disappear(); }

    void await_signal() {
        signals_.async_wait([this](boost::system::error_code cancelled, int number) {
            if (!cancelled && !status_) {
                number == SIGHUP ? reload() : stop(EXIT_SUCCESS);
                await_signal();
            }
        });
    }

    void reload() {
        Service::reloading();
        try {
            Config config = options_.load_config();
            hub_->history().configure(config.history);
            stations_->configure(config.stations);
            ports_->reconfigure(std::move(config));
            Log().info("the configuration is reloaded");
        } catch (const Error& error) {
            Log().error("the running configuration stays: {}", error.what());
        }
        Service::ready();
    }

    void stop(int status) {
        if (!status_) {
            status_ = status;
            service_.stopping();
            spawn(loop_.get_executor(), shut_down());
        }
    }

    Task<> shut_down() {
        stations_->shut_down();
        co_await ports_->shut_down();
        co_await attempt(state_->flush(never));  // It logs its own failure.
        co_await hub_->history().close();
        // Calls that were cut short are on their way to an answer, and the last events to their subscribers.
        co_await sleep_for(10ms);
        loop_.stop();
    }

    boost::asio::io_context& loop_;
    const Options& options_;
    boost::asio::signal_set signals_;
    Service service_;
    dbus::Bus bus_;
    std::map<const Reader*, ReaderObject> objects_;
    std::optional<StateFile> state_;
    std::optional<EventHub> hub_;
    std::optional<Stations> stations_;
    std::map<const Station*, std::shared_ptr<StationInterface>> station_objects_;
    std::optional<PortManager> ports_;
    std::shared_ptr<ManagerInterface> manager_;
    std::shared_ptr<EventsInterface> events_;
    std::optional<int> status_;
};

/// Coroutines that are still suspended refer to the daemon, so they must go before it does.
class Loop : public boost::asio::io_context {
public:
    Loop() : io_context(1) {}
    using io_context::shutdown;
};

}  // namespace

Config Options::load_config() const {
    Config config = Config::load(config_file, config_must_exist);
    config.probe = probe.value_or(config.probe);
    return config;
}

int run_daemon(const Options& options) {
    Config config = options.load_config();
    std::signal(SIGPIPE, SIG_IGN);
    Loop loop;
    Daemon daemon(loop, options, std::move(config));
    loop.run();
    loop.shutdown();
    return daemon.status();
}

}  // namespace rfidd
