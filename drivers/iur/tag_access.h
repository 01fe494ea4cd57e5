#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/iur/diagnostics.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {

/// Addressing one tag, and reading and writing it (manual 8.3 and 8.4).
class TagAccess {
public:
    TagAccess(Device& device, Diagnostics& diagnostics) : device_(device), diagnostics_(diagnostics) {}

    Task<std::vector<TagQuery>> reach(const TagRead& tag);
    Task<Bytes> read(const Target& target, Words words);
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data);

    /// Whether `approach` addresses it by its TID.
    Task<bool> goes_by_tid(const Target& target);
    /// Turns to the tag's antenna, and has the reader take the identifier that suits the tag.
    Task<Addressee> approach(const Target& target);
    /// Sends the command that `approach` has prepared, and throws if the reader refuses it. A reader that refuses its
    /// length has not passed it on, so where the sources give two layouts it is safe to try the other.
    Task<Reply> conclude(Request request, std::optional<Request> other_layout = std::nullopt);

    /// The reader's own output on which it was heard, or else the first in use.
    Task<Antenna> antenna_of(const TagRead& tag);
    /// Whether an inventory may leave out a tag that would answer a command.
    Task<bool> hides_weak_tags();

private:
    Device& device_;
    Diagnostics& diagnostics_;
};

/// What a tag has answered. Throws what the status means.
Bytes answer_in(Reply reply);

}  // namespace rfidd::iur
