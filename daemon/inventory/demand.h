#pragma once

#include <map>

#include "dbus/client.h"

namespace rfidd {

/// Who wants the inventory to run.
class Demand {
public:
    explicit Demand(std::function<void()> on_change) : on_change_(std::move(on_change)) {}

    bool any() const { return configured_ || subscribed_ || detached_ || !clients_.empty(); }
    bool is_detached() const { return detached_; }

    void add(const dbus::Caller& caller) {
        const std::string name = caller.client->name();
        clients_.try_emplace(name, caller.client, [this, name] { remove(name); });
        on_change_();
    }
    void remove(const std::string& client) {
        clients_.erase(client);
        on_change_();
    }
    void set_detached(bool wanted) {
        detached_ = wanted;
        on_change_();
    }
    void set_configured(bool wanted) {
        configured_ = wanted;
        on_change_();
    }
    void set_subscribed(bool wanted) {
        if (std::exchange(subscribed_, wanted) != wanted) {
            on_change_();
        }
    }

private:
    std::function<void()> on_change_;
    std::map<std::string, dbus::Lease> clients_;
    bool detached_ = false;
    bool configured_ = false;
    bool subscribed_ = false;
};

}  // namespace rfidd
