#pragma once

#include "tools/rfidsim/base/clock.h"
#include "tools/rfidsim/indy/packets.h"

namespace rfidsim::indy {

enum class UnknownRegister { Complaint, Zero, Ones, Silence };
enum class BufferReadBack { Value, Zero, Ones };
enum class DynamicQNumber { One, Three, None };
enum class BusyFrames { Queue, Drop, Complain, AnswerReads };
enum class Cancel { Prompt, ComplainsIfLate, Slow };
enum class SoftReset { Answered, Silent, Ignored };
enum class AccessErrors { Named, OwnCommand, NoReply, OutOfRetries };

/// What the sources leave open about the firmware. The README explains each under its key.
struct Quirks {
    UnknownRegister unknown_register = UnknownRegister::Complaint;
    bool unknown_command_has_packets = false;
    bool error_stays_until_read = false;
    BufferReadBack buffers = BufferReadBack::Value;
    bool busy_at_power_up = false;
    bool has_keep_alives = true;
    DynamicQNumber dynamic_q = DynamicQNumber::One;
    bool one_port_field = false;
    bool rounds_count_tags = false;

    BusyFrames busy_frames = BusyFrames::Queue;
    Cancel cancel = Cancel::Prompt;
    bool abort_end_packet = false;
    Duration abort_rest{};
    SoftReset soft_reset = SoftReset::Answered;
    Duration restart_time{};
    bool command_unpins_frequency = false;

    bool selects_once_a_dwell = false;
    bool steady_carrier = false;
    bool pass_end_packets = false;
    Measurements measurements{};
    TidPlace fast_id = TidPlace::AfterCrc;

    bool password_is_kept = false;
    bool access_as_inventory = false;
    AccessErrors access_errors = AccessErrors::Named;
    bool low_word_first = false;
};

}  // namespace rfidsim::indy
