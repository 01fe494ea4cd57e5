#pragma once

// The points on which the sources are silent, and on which the driver can see what a reader does.

#include <array>

#include "drivers/common/contract/observations.h"

namespace rfidd::nur::guess {

inline constexpr Guess setup_fields{"unknown-flags", "Which fields of the setup does it give when asked for all?"};
inline constexpr Guess no_tag_counters{"no-tag-counters", "How does it answer an inventory that finds no tag?"};
inline constexpr Guess given_rounds{"given-rounds", "Does an inventory make all the rounds that it is asked for?"};
inline constexpr Guess access_errors{"access-errors", "With which status does a read fail when no tag answers?"};
inline constexpr Guess data_only{"data-only-flag", "Where does a record hold memory that replaces the EPC?"};
inline constexpr Guess unread_tags{"unread-tags", "Does an inventory list a tag whose memory it could not read?"};
inline constexpr Guess stream_limit{"stream-limit-ms", "After how long does a stream end by itself?"};
inline constexpr Guess round_time{"round-ms", "How long was the longest round of a stream?"};
inline constexpr Guess stream_antennas{"stream-antennas", "Does one report of a stream cover several antennas?"};
inline constexpr Guess cut_round{"cut-round", "Does a stream report the round that its stop cuts short?"};
inline constexpr Guess stop_notice{"stop-notice", "Does a stream that the host stops announce its end?"};
inline constexpr Guess stream_faults{"stream-faults", "Where does a fault show during a stream?"};
inline constexpr Guess pin_actions{"idle-pin-actions", "Do the actions scan and inventory of a pin do anything?"};
inline constexpr Guess restart_time{"restart-ms", "How long does a restart take, and is it announced?"};
inline constexpr Guess loader_answers{"loader-answers", "Does the boot loader give the name and serial number?"};

inline constexpr std::array all{setup_fields, no_tag_counters, given_rounds, access_errors,   data_only,
                                unread_tags,  stream_limit,    round_time,   stream_antennas, cut_round,
                                stop_notice,  stream_faults,   pin_actions,  restart_time,    loader_answers};

}  // namespace rfidd::nur::guess
