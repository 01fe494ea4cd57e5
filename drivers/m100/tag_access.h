#pragma once

#include "drivers/m100/pins.h"
#include "drivers/m100/selection.h"

namespace rfidd::m100 {

/// Tag commands carry no address: they go to whichever tag the Select lets answer, and the reply names that one.
class TagAccess {
public:
    TagAccess(Exchange& exchange, Selection& selection, Pins& pins)
        : exchange_(exchange), selection_(selection), pins_(pins) {}

    static std::vector<TagQuery> reach(const TagRead& tag);
    Task<Bytes> read(const Target& target, Words words);
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data);
    Task<> lock(const Target& target, LockBits bits);
    Task<> kill(const Target& target, Password kill_password);

    /// Throws NoTag if the module restarts before the request has gone out.
    Task<Reply> command(Mask mask, Request request);

private:
    Task<> check_who_answers(const Target& target);
    Task<bool> still_answers(const Target& target);
    Task<Reply> alter(const Target& target, Request request, bool may_rename = false);

    Exchange& exchange_;
    Selection& selection_;
    Pins& pins_;
};

}  // namespace rfidd::m100
