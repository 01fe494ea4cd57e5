#pragma once

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/nur/codes.h"

namespace rfidsim::nur {

/// A trait that some modules probably have.
enum class Trait { Auto, Present, Absent };

constexpr bool holds(Trait trait, bool on_this_module) {
    return trait == Trait::Auto ? on_this_module : trait == Trait::Present;
}

/// What becomes of a stream's round when a request arrives.
enum class CutRound { Auto, ReportBeforeReply, ReportAfterReply, Finish, Drop };
enum class StreamAntennas { AllInOneRound, OneEachRound, CarryOn };
enum class AccessErrors { Select, NoTag, General };
enum class LoaderAnswers { Usual, Least, Most };

/// Behaviour that differs between readers, or that no source settles. The user chooses it with `set`, and README.md
/// says what each key means.
struct Quirks {
    bool bare_errors = false;
    std::chrono::milliseconds least_restart{};
    LoaderAnswers loader_answers{};
    bool ignores_unknown_flags = false;
    bool applies_good_values = false;
    Trait idle_pin_actions{};

    bool no_tag_counters = false;
    bool rounds_end_early = false;
    bool refuses_empty_mask = false;
    std::chrono::milliseconds least_round{};
    std::uint32_t search_limit = 0;
    Trait slow_reset{};
    bool merges_by_data = false;
    bool merge_keeps_last = false;
    bool reports_unread_tags = false;
    bool flags_data_as_epc = false;

    std::chrono::milliseconds stream_limit = 20s;
    CutRound cut_round{};
    bool stop_notice = false;
    StreamAntennas stream_antennas{};
    bool stream_refills_buffer = false;
    Trait silent_low_voltage{};

    unsigned access_tries = 1;
    AccessErrors access_errors{};
    bool big_endian_permalock = false;

    // These are the reader's circumstances rather than its firmware.
    int temperature = 35;
    bool low_voltage = false;
    bool usb = false;
    Status stream_status = Status::Ok;

    KeyValues describe() const;
    /// False if no quirk has that key. Throws BadInput.
    bool set(std::string_view key, std::string_view text);
    static std::vector<Switch> switches();
};

}  // namespace rfidsim::nur
