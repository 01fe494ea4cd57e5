#pragma once

// What the manual leaves open, and the driver can see.

#include <array>

#include "drivers/common/contract/observations.h"

namespace rfidd::ex10::guess {

inline constexpr Guess framing{"framing", "Does the line carry the SOH/STX envelope, or bare messages?"};
inline constexpr Guess echo{"echo", "Does the line echo what is sent?"};
inline constexpr Guess reply_time{"reply-ms", "How long does the reader think about a request for its version?"};
inline constexpr Guess refusal{"refusal", "How does it refuse a command or section that it lacks?"};
inline constexpr Guess first_antenna{"first-antenna", "What number has the first antenna port?"};
inline constexpr Guess frequency_order{"frequency-order", "In which byte order are frequencies and dwell times?"};
inline constexpr Guess rf_mode_coding{"rf-mode-coding", "How does section 5 code the RF mode?"};
inline constexpr Guess rf_at_start{"rf-at-start", "Does it find tags without being told to switch its RF on?"};
inline constexpr Guess id_order{"id-order", "How are PC, EPC and CRC laid out in a tag's Id?"};
inline constexpr Guess id_match{"id-match", "Does a tag command compare the whole Id, or only the EPC?"};
inline constexpr Guess pc_word{"pc-word", "Which word of the EPC bank is the PC?"};
inline constexpr Guess address_order{"address-order", "In which byte order is a word's address?"};
inline constexpr Guess wrong_password{"wrong-password", "What status does a command with a wrong password get?"};
inline constexpr Guess database_length{"db-length", "What length do the requests 0x07 and 0x08 need?"};
inline constexpr Guess line_change{"line-change", "When does a new baud rate, parity or address take effect?"};
inline constexpr Guess after_update{"after-update", "Does it restart by itself after a firmware update?"};

inline constexpr std::array all{
    framing,  echo,     reply_time, refusal,       first_antenna,  frequency_order, rf_mode_coding, rf_at_start,
    id_order, id_match, pc_word,    address_order, wrong_password, database_length, line_change,    after_update};

}  // namespace rfidd::ex10::guess
