// The ways in which a real reader may differ from the simulator's first guess. README.md describes each key.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/family.h"

namespace rfidsim::iur {

// The first value of each is the default, and the order is that of the names in variant.cpp.
enum class RfOff { UntilCommand, UntilOn };
enum class TagAntenna { Answered, Selected, Scanned };
enum class PersistenceTimer { FirstAnswer, LastAnswer };
enum class AfterAccess { Unchanged, Quiet };
enum class HostSelect { Filters, SessionOnly, SlOnly, Ignored };
enum class IdMatch { Prefix, Exact };
enum class LockId { Idd, Epc };
enum class SilentTag { ByCause, NoTransponder, RfCommunicationError };
enum class Cfg4Write { AtOnce, Refused, AtReset };
enum class ModeChange { AtOnce, AtReset };
enum class ControllerReset { Reloads, KeepsRam };
enum class ReservedBlocks { InRam, Refused };
enum class FullBuffer { DropsNew, DropsOld };
enum class RequestLayout { Either, Long, Short };
enum class ReplyLayout { Usual, Other };

struct Variant {
    static constexpr std::size_t largest_page = 255;
    static constexpr std::size_t smallest_tx_buffer = 512;  // manual 8.3

    RfOff rf_off{};
    TagAntenna tag_antenna{};
    PersistenceTimer persistence_timer{};
    AfterAccess after_access{};
    HostSelect host_select{};
    IdMatch id_match{};
    LockId lock_id{};
    SilentTag silent_tag{};
    Cfg4Write cfg4_write{};
    ModeChange mode_change{};
    ControllerReset controller_reset{};
    ReservedBlocks reserved_blocks{};
    FullBuffer full_buffer{};
    RequestLayout request_layout{};
    ReplyLayout reply_layout{};
    bool merge = true;
    bool scan_pc = false;
    bool ack_reply = false;
    std::size_t page_size = largest_page;
    std::size_t tx_buffer_size = smallest_tx_buffer;
    std::size_t restart_extra_ms = 0;

    // These describe a site rather than firmware, so they are no switches.
    std::size_t search_limit = 0;
    std::size_t multiplexer_channel = 0;
    bool noise = false;

    std::size_t max_reply_data() const;

    static std::vector<Switch> switches();
    /// Empty if the key is unknown.
    std::optional<std::string> get(std::string_view key) const;
    /// False if the key is unknown. Throws BadInput.
    bool set(std::string_view key, std::string_view value);
};

}  // namespace rfidsim::iur
