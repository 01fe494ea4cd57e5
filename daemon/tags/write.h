#pragma once

// Writing to a chosen tag: splitting, following it to its new EPC and password, reading back, and what to make of a
// lost reply.

#include "daemon/tags/choice.h"

namespace rfidd {

struct WriteManner {
    bool verify = true;
    bool block = false;
    bool more_follows = false;  ///< The tag gets further commands afterwards.
};

Task<> write_words(ChosenTag& tag, Words words, ByteView data, WriteManner manner);
/// Keeps the PC's flags, except that a GS1 EPC clears those of ISO.
Task<> write_epc(ChosenTag& tag, const Epc& epc, bool is_gs1, WriteManner manner);

}  // namespace rfidd
