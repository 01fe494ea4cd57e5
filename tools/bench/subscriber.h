#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "tools/rig/subscription.h"

struct sd_bus;
struct sd_bus_message;

namespace rfidd::bench {

/// Throws if an sd-bus call has failed.
int must(int result);
std::shared_ptr<sd_bus> connect_to_bus(const std::string& address);

/// One TagsRead signal, or one event.
struct Delivery {
    TimePoint time;  ///< When the callback began.
    std::size_t reads = 0;
};

using Deliveries = std::vector<Delivery>;

/// A listener as an application would write it: on a thread of its own, taking the EPC from every read.
class Subscriber {
public:
    static constexpr Duration usual_patience = 3s;

    /// Hears TagsRead, with plain sd-bus.
    explicit Subscriber(const std::string& bus_address);
    /// Takes these kinds of event from a socket, and counts each as a read.
    Subscriber(test::Client& client, const test::Strings& kinds);
    Subscriber(const Subscriber&) = delete;
    Subscriber& operator=(const Subscriber&) = delete;
    ~Subscriber();

    /// What came from the object at `path` since the last time.
    Deliveries take(const std::string& path);
    /// How many reads `take` would give.
    std::size_t waiting(const std::string& path);
    /// Waits for that many, and gives how many are still missing.
    double await(const std::string& path, std::size_t reads, Duration patience = usual_patience);

private:
    struct Inbox {
        Deliveries deliveries;
        std::size_t reads = 0;
    };

    void receive(sd_bus_message* signal);
    void deliver(const std::string& path, Delivery delivery);

    std::shared_ptr<sd_bus> bus_;
    std::optional<test::Subscription> subscription_;
    std::mutex mutex_;
    std::map<std::string, Inbox> inboxes_;
    std::jthread thread_;
};

}  // namespace rfidd::bench
