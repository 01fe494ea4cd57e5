#pragma once

#include <optional>

#include "tools/rfidsim/mercury/protocol.h"

namespace rfidsim::mercury {

enum class BareInStream { Ignored, Answered, Stops };
enum class AfterOverflow { StopReply, KeepAlive, Nothing };
enum class PowerRows { Newer, Older, OlderStrict };

/// What the sources leave open. README.md explains each under its key, which control.cpp binds.
struct Quirks {
    bool drops_cut_frames = false;
    bool answers_bad_crc = false;
    bool queues_requests = false;
    bool announces_start = true;
    std::optional<Duration> boot_time;
    Duration wake_time = 100ms;
    bool stays_awake = true;
    bool loader_at_9600 = false;
    bool loader_names_gen2 = false;
    bool starts_at_saved_baud = false;
    Status second_start = Status::Ok;

    bool old_firmware = false;
    Status prefix_refusal = Status::BadValue;
    PowerRows power_rows = PowerRows::Newer;
    bool m7e_starts_with_gen2 = false;
    bool m7e_takes_pairs = false;
    bool m7e_antenna_in_nibbles = false;
    bool detects_antennas = true;
    bool needs_port_list = false;
    Status level_on_input = Status::BadValue;
    Status no_region = Status::TransmitterOff;
    Status no_antenna = Status::Reflection;

    bool large_buffer = false;
    bool bare_failures = false;
    Status empty_fetch = Status::TooFewRecords;
    bool embedded_status = false;
    bool exact_epc = false;
    std::optional<Duration> overrun;

    BareInStream bare_in_stream = BareInStream::Ignored;
    bool refuses_wrapped = false;
    Status idle_stop = Status::WrongLength;
    bool refuses_in_stream = false;
    bool keep_alive_only_if_empty = false;
    bool bare_keep_alive = false;
    bool counts_cycles = true;
    bool waits_for_line = false;
    AfterOverflow after_overflow = AfterOverflow::StopReply;
    bool antenna_ends_stream = false;

    bool access_ignores_flags = false;
    bool access_silences = false;
    bool fails_at_once = false;
    bool reports_last_attempt = false;
    bool vague_errors = false;
    Status locked_write = Status::WriteFailed;
    Status wrong_password = Status::TagFailed;
    Status wrong_kill_password = Status::WrongKillPassword;
    bool builds_pc = false;
    bool short_writes = false;
};

}  // namespace rfidsim::mercury
