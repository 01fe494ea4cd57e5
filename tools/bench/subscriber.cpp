#include "tools/bench/subscriber.h"

#include <sys/socket.h>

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

/// `start` is a key as it stands before a string. A whole parser would take the processor that rfidd is measured on.
std::string_view text_after(std::string_view line, std::string_view start) {
    const std::size_t at = line.find(start);
    line.remove_prefix(at == std::string_view::npos ? line.size() : at + start.size());
    return line.substr(0, line.find('"'));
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

Subscriber::Subscriber(test::Client& client, const test::Strings& kinds)
    : subscription_(std::in_place, client, Values{{"events", kinds}}) {
    thread_ = std::jthread([this] {
        std::string path;
        try {
            while (const std::optional<std::string> line = subscription_->next_line()) {
                if (!text_after(*line, R"("epc":")").empty()) {
                    path.assign("/org/rfidd1/reader/").append(text_after(*line, R"("reader":")"));
                    deliver(path, {Clock::now(), 1});
                }
            }
        } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): what does not come counts as lost
        }
    });
}

Subscriber::~Subscriber() {
    if (subscription_) {
        ::shutdown(subscription_->fd(), SHUT_RDWR);
    }
}

void Subscriber::receive(sd_bus_message* signal) {
    Delivery delivery{Clock::now()};
    must(sd_bus_message_skip(signal, "t"));
    must(sd_bus_message_enter_container(signal, 'a', "a{sv}"));
    while (must(sd_bus_message_enter_container(signal, 'a', "{sv}")) > 0) {
        delivery.reads += has_epc(signal) ? 1 : 0;
        must(sd_bus_message_exit_container(signal));
    }
    deliver(sd_bus_message_get_path(signal), delivery);
}

void Subscriber::deliver(const std::string& path, Delivery delivery) {
    const std::scoped_lock lock(mutex_);
    Inbox& inbox = inboxes_[path];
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
