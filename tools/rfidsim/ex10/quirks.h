#pragma once

#include <optional>

#include "tools/rfidsim/base/clock.h"

namespace rfidsim::ex10 {

enum class Refusal { Nak, Silence, ShortNak };
enum class SpontaneousFormat { Inventory, Ids, Records, Text };
enum class Database { Newest, Oldest, Unused };
enum class WithRfOff { Empty, Nak, Reads };
enum class IdOrder { PcFirst, CrcFirst, LittleEndian };
/// What of an Id a tag must share: all of it, or only the EPC's bytes, which a longer EPC may start with too.
enum class IdMatch { Exact, Epc };
/// Where 0x1E takes the PC's other bits from, beside the length: from the tag, or nowhere.
enum class WrittenPc { Keep, Build };
/// Which tags an inventory reads when it has no time for all.
enum class Crowd { Random, InTurn };

/// What the manual leaves open, beside framing and the ROM's codings. The README explains each under its key.
struct Quirks {
    /// The silence that ends an unfinished bare frame. Empty if none does.
    std::optional<Duration> frame_wait = 50ms;
    bool broadcast = true;
    bool queues_requests = false;
    Refusal refusal = Refusal::Nak;
    Duration least_reply_time{};
    bool short_product_code = false;
    bool pads_with_zeros = false;

    bool line_change_at_once = false;
    std::optional<Duration> restart_time;
    bool update_needs_reset = false;
    bool frequencies_lsb_first = false;

    bool rf_switch_in_flash = false;
    bool starts_with_rf_off = false;
    WithRfOff with_rf_off = WithRfOff::Empty;

    IdOrder id_order = IdOrder::PcFirst;
    int least_rounds = 1;
    Crowd crowd = Crowd::Random;
    Database database = Database::Newest;
    SpontaneousFormat spontaneous_format = SpontaneousFormat::Inventory;

    IdMatch id_match = IdMatch::Exact;
    bool addresses_lsb_first = false;
    bool passwords_lsb_first = false;
    bool pc_at_word_0 = false;
    WrittenPc written_pc = WrittenPc::Keep;
    bool wrong_password_is_no_tag = false;
    std::optional<Duration> absent_time;
};

}  // namespace rfidsim::ex10
