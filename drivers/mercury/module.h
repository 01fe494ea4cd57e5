#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/mercury/exchange.h"
#include "drivers/mercury/wire/replies.h"

namespace rfidd::mercury {

/// What the module is, and what it has been told. A scan or a search borrows some settings; the module keeps them until
/// something else is wanted.
///
/// Not every model announces a restart, after which it may transmit at full power. So one option, which searches need
/// anyway and no module starts with, serves as a mark.
class Module {
public:
    using KeyValues = std::map<Key, Bytes>;

    Module(Exchange& exchange, Observations& observations, std::function<Listener&()> listener)
        : exchange(exchange), observations(observations), listener(std::move(listener)) {}

    /// Gets in step, and leaves the module in its application if it has one.
    Task<> attach();
    /// Puts back what was borrowed, and takes the mark away.
    Task<> release();
    // `attach` must follow these two.
    Task<> enter_loader();
    Task<> start_application();

    /// Throws Protocol if the module has restarted.
    Task<> check_mark();
    Task<> set_mark();
    /// The module has restarted, and not at our wish.
    void report_restart();
    bool is_marked() const { return marked_; }
    /// For a driver that follows another, which had left the mark.
    void inherit_mark();

    /// For something that the driver can do without. Nothing if the module refuses it, or has done so before.
    Task<std::optional<Bytes>> try_nice(Request request, std::string_view what);
    /// For a request that transmits. Tells the listener of heat and of a bad antenna.
    Task<Reply> transmit(Request request, Duration air_time);
    /// Whether the status is such a fault.
    bool report_fault(Status status) const;

    /// The values that the module was found with, or that the user has set since. It lacks the other keys.
    const KeyValues& own() const { return own_; }
    Task<> learn(Key key, std::string_view what);
    Task<> set_own(Key key, Bytes value);
    /// Gives the module these values, and its own for all other keys.
    Task<> borrow(KeyValues values);
    /// Session 0 and both targets in turn, which no earlier round keeps a tag from.
    static KeyValues hearing_all() { return {{key::session, {0}}, {key::target, {0, 0}}}; }

    Task<> use_ports(std::vector<Antenna> wanted);
    Task<> use_access_port(Antenna port);
    Selection select(std::vector<Mask> masks, Password password = 0) const;

    Exchange& exchange;
    Observations& observations;
    const std::function<Listener&()> listener;
    Version version;
    std::vector<Antenna> ports;
    std::vector<Antenna> antennas{1};  ///< The setting, which no module tells.

private:
    Task<> identify();
    Task<bool> has_mark();

    KeyValues own_;
    KeyValues told_;
    std::vector<Antenna> port_list_;
    Antenna access_port_ = 0;
    bool marked_ = false;
    bool found_marked_ = false;
};

}  // namespace rfidd::mercury
