#pragma once

#include <array>

#include "drivers/common/contract/observations.h"

namespace rfidd::iur::guess {

inline constexpr Guess echo{"echo", "Does the line echo what the host sends?"};
inline constexpr Guess buffers{"tx-buf", "How large are the reader's buffers for requests and replies?"};
inline constexpr Guess page_size{"page-size", "How many tags does a full page of an inventory hold?"};
inline constexpr Guess rf_off{"rf-off", "After RF Output 00, does an inventory switch the field on by itself?"};
inline constexpr Guess select{"host-select", "Does an inventory heed the host's Select on the session's flag?"};
inline constexpr Guess identifier_change{"cfg4-write", "When does a new identifier mode in CFG4 take effect?"};
inline constexpr Guess mode_change{"mode-change", "When does a new operating mode in CFG1 take effect?"};
inline constexpr Guess gen2_address{"lock-id", "While identifiers have TIDs, what addresses a tag in a B3 command?"};
inline constexpr Guess layout{"request-layout", "Which form of Lock or Read Permalock Status does the reader take?"};
inline constexpr Guess output_reply{"reply-layout", "Which control byte does the reply to Set Output have?"};

inline constexpr std::array all{echo,        buffers,      page_size, rf_off,      select, identifier_change,
                                mode_change, gen2_address, layout,    output_reply};

}  // namespace rfidd::iur::guess
