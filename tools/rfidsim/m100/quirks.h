#pragma once

#include <optional>

#include "tools/rfidsim/base/clock.h"

namespace rfidsim::m100 {

enum class Envelope { Bb, Aa, Aa8e };
enum class Hardware { M100At26, M100At20, Qm100At30, Qm100 };
enum class OnBadFrame { Nothing, Error, Reset };
enum class OnBadPower { Clamp, Error, Ignore };
enum class SelectMode : std::uint8_t { Always, Never, Access };

/// How modules differ, and what nobody has seen. The README explains each under its key.
struct Quirks {
    Envelope envelope = Envelope::Bb;
    Hardware hardware = Hardware::M100At26;
    bool odd_spelling = false;
    OnBadFrame on_bad_frame = OnBadFrame::Nothing;
    Duration frame_wait = 50ms;
    Duration least_reply_time{};
    std::optional<Duration> restart_time;
    unsigned lost_on_waking = 1;
    Duration wake_time{};
    Duration hang_time{};
    bool only_radio_keeps_awake = false;
    bool works_after_idle = false;

    bool needs_store = false;
    bool only_usual_bauds = false;
    OnBadPower on_bad_power = OnBadPower::Clamp;
    bool rounds_power = false;
    bool power_from_18 = false;
    bool region_keeps_channels = false;
    unsigned pins = 4;
    bool outputs_read_low = false;

    bool fixed_q = false;
    Duration round_time = 25ms;
    Duration stream_pause{};
    bool stray_errors = true;
    bool closes_round = false;
    bool notifies_as_27 = false;
    bool obeys_while_polling = false;
    bool ignores_renewal = false;
    bool zero_rounds_are_endless = false;
    bool reads_follow_stop = false;
    bool idle_stop_is_silent = false;
    bool jammed = false;

    SelectMode mode_at_start = SelectMode::Never;
    bool select_sets_mode = true;
    bool mode_reply_is_0c = false;
    bool short_mask_resets = false;
    bool ignores_sel = false;
    Duration select_time{};

    bool long_reads = false;
    bool names_new_epc = false;
    bool wrong_kill_fails_access = false;
    bool permalock_reply_is_d3 = false;
    bool skips_crc_word = false;
    bool hits_all = false;
    unsigned garble_every = 0;
    Duration password_pause{};
};

}  // namespace rfidsim::m100
