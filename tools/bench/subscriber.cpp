#include "tools/bench/subscriber.h"

#include <cstring>
#include <utility>

#include <systemd/sd-bus.h>

namespace rfidd::bench {
namespace {

bool has_epc(sd_bus_message* read) {
    const char* epc = nullptr;
    while (must(sd_bus_message_enter_container(read, 'e', "sv")) > 0) {
        const char* key = nullptr;
        must(sd_bus_message_read_basic(read, 's', static_cast<void*>(&key)));
        must(std::strcmp(key, "epc") == 0 ? sd_bus_message_read(read, "v", "s", &epc) : sd_bus_message_skip(read, "v"));
        must(sd_bus_message_exit_container(read));
    }
    return epc != nullptr && *epc != '\0';
}

}  // namespace

int must(int result) {
    if (result < 0) {
        throw std::runtime_error(std::string("sd-bus: ") + std::strerror(-result));
    }
    return result;
}

std::shared_ptr<sd_bus> connect_to_bus(const std::string& address) {
    sd_bus* raw = nullptr;
    must(sd_bus_new(&raw));
    std::shared_ptr<sd_bus> bus(raw, sd_bus_close_unref);
    must(sd_bus_set_address(raw, address.c_str()));
    must(sd_bus_set_bus_client(raw, 1));
    must(sd_bus_start(raw));
    const char* name = nullptr;
    must(sd_bus_get_unique_name(raw, &name));  // Waits until the bus has answered.
    return bus;
}

Subscriber::Subscriber(const std::string& bus_address) : bus_(connect_to_bus(bus_address)) {
    const auto on_signal = [](sd_bus_message* signal, void* self, sd_bus_error* /*error*/) {
        static_cast<Subscriber*>(self)->receive(signal);
        return 0;
    };
    must(sd_bus_match_signal(bus_.get(), nullptr, nullptr, nullptr, "org.rfidd1.Inventory", "TagsRead", on_signal,
                             this));
    thread_ = std::jthread([this](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
            if (must(sd_bus_process(bus_.get(), nullptr)) == 0) {
                sd_bus_wait(bus_.get(), 100ms / 1us);
            }
        }
    });
}

void Subscriber::receive(sd_bus_message* signal) {
    Delivery delivery{Clock::now()};
    must(sd_bus_message_skip(signal, "t"));
    must(sd_bus_message_enter_container(signal, 'a', "a{sv}"));
    while (must(sd_bus_message_enter_container(signal, 'a', "{sv}")) > 0) {
        delivery.reads += has_epc(signal) ? 1 : 0;
        must(sd_bus_message_exit_container(signal));
    }
    const std::scoped_lock lock(mutex_);
    Inbox& inbox = inboxes_[sd_bus_message_get_path(signal)];
    inbox.deliveries.push_back(delivery);
    inbox.reads += delivery.reads;
}

Deliveries Subscriber::take(const std::string& path) {
    const std::scoped_lock lock(mutex_);
    return std::exchange(inboxes_[path], {}).deliveries;
}

std::size_t Subscriber::waiting(const std::string& path) {
    const std::scoped_lock lock(mutex_);
    return inboxes_[path].reads;
}

double Subscriber::await(const std::string& path, std::size_t reads, Duration patience) {
    const TimePoint give_up = Clock::now() + patience;
    while (waiting(path) < reads && Clock::now() < give_up) {
        std::this_thread::sleep_for(2ms);
    }
    return static_cast<double>(reads) - static_cast<double>(waiting(path));
}

}  // namespace rfidd::bench
