#pragma once

#include <functional>
#include <vector>

#include "drivers/common/driver.h"
#include "drivers/ex10/rf_switch.h"
#include "drivers/ex10/rom.h"
#include "drivers/ex10/tag_list.h"

namespace rfidd::ex10 {

/// Everything that involves tags. None of it changes the configuration, since that would write the flash.
class Air {
public:
    Air(Session& session, Rom& rom, RfSwitch& rf) : session_(session), rom_(rom), rf_(rf) {}

    Task<> inventory(const InventoryPlan& plan, Listener& listener, std::function<bool()> stopping);
    /// Takes a frame that nobody asked for. It is heard only during an inventory or a search.
    void overhear(const Reply& reply);
    TagRead read_of(const Record& record, IdOrder order) const;

    Task<std::vector<TagRead>> find(const TagQuery& query);
    Task<Bytes> read(const Target& target, Words words);
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data);
    Task<> write_epc(const Target& target, const Epc& epc);
    Task<> kill(const Target& target, Password kill_password);

private:
    struct Sighting {
        TagRead read;
        Bytes id;  ///< A command must name the tag by exactly these bytes.
    };
    struct Pass {
        bool answered = false;
        std::size_t unconfirmed = 0;  ///< Records with a wrong CRC, held back until they come again.
    };
    class Hearing;

    Task<Duration> prepare();
    Task<std::optional<Reply>> ask_for_tags(Duration length);
    Task<Pass> poll(Duration length);
    Task<bool> silences_tags();
    Task<> call_by_name(Epc epc);
    Bytes id_of(const TagRead& tag) const;

    Session& session_;
    Rom& rom_;
    RfSwitch& rf_;
    IdOrder order_ = IdOrder::PcEpcCrc;
    Suspects suspects_;
    bool warned_of_session_ = false;
    std::function<void(const TagRead&, ByteView id)> hear_;
    std::vector<Sighting> found_;
};

}  // namespace rfidd::ex10
