#pragma once

#include <functional>
#include <vector>

#include "drivers/common/contract/driver.h"
#include "drivers/ex10/rf_switch.h"
#include "drivers/ex10/settings.h"
#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {

/// Inventories. They do not change the configuration, since that would write the flash.
class Inventory {
public:
    struct Sighting {
        TagRead read;
        Bytes id;  ///< A command must name the tag by exactly these bytes.
    };

    Inventory(Exchange& exchange, Settings& settings, RfSwitch& rf)
        : exchange_(exchange), settings_(settings), rf_(rf) {}

    Task<> inventory(const InventoryPlan& plan, Listener& listener, std::function<bool()> stopping);
    /// Takes a frame that nobody asked for. It is heard only during an inventory or a search.
    void overhear(const Reply& reply);
    TagRead read_of(const Record& record, IdOrder order) const;

    /// One inventory whose tags do not go to the listener.
    Task<std::vector<Sighting>> list_tags();
    /// With a session or target other than S0 and A, a tag sits out the inventories after the one that read it.
    Task<bool> silences_tags();
    Task<Duration> inventory_time();
    IdOrder id_order() const { return order_.value_or(IdOrder::PcEpcCrc); }

private:
    struct Pass {
        bool answered = false;
        std::size_t unconfirmed = 0;  ///< Records with a wrong CRC, held back until they come again.
    };
    class Hearing;

    Task<Duration> prepare();
    Task<std::optional<Reply>> ask_for_tags(Duration length);
    Task<Pass> poll(Duration length);

    Exchange& exchange_;
    Settings& settings_;
    RfSwitch& rf_;
    std::optional<IdOrder> order_;
    Suspects suspects_;
    bool warned_of_session_ = false;
    std::function<void(const TagRead&, ByteView id)> hear_;
};

}  // namespace rfidd::ex10
