#pragma once

#include <map>
#include <set>

#include "dbus/client.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// Who wants the inventory to run.
class Demand {
public:
    /// The antennas of the stations that are reading. Nothing stands for those of the settings.
    using OfStations = std::set<std::optional<Antenna>>;

    explicit Demand(std::function<void()> on_change) : on_change_(std::move(on_change)) {}

    bool any() const { return of_others() || !stations_.empty(); }
    bool names_antennas() const { return !stations_.empty() && stations_.rbegin()->has_value(); }
    /// Those to read with, in order. Stations alone leave the others off.
    std::vector<Antenna> antennas(const std::vector<Antenna>& of_settings) const {
        std::set<Antenna> all;
        if (of_others() || !names_antennas() || stations_.contains(std::nullopt)) {
            all.insert(of_settings.begin(), of_settings.end());
        }
        std::ranges::for_each(stations_.upper_bound(std::nullopt), stations_.end(),
                              [&](std::optional<Antenna> each) { all.insert(*each); });
        return {all.begin(), all.end()};
    }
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
    void set_stations(const OfStations& wanted) {
        if (std::exchange(stations_, wanted) != wanted) {
            on_change_();
        }
    }

private:
    bool of_others() const { return configured_ || subscribed_ || detached_ || !clients_.empty(); }

    std::function<void()> on_change_;
    std::map<std::string, dbus::Lease> clients_;
    OfStations stations_;
    bool detached_ = false;
    bool configured_ = false;
    bool subscribed_ = false;
};

}  // namespace rfidd
