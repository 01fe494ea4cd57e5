#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/iur/diagnostics.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {

/// Reading, writing, locking and killing one tag (manual 8.3 to 8.8).
class TagAccess {
public:
    TagAccess(Device& device, Diagnostics& diagnostics) : device_(device), diagnostics_(diagnostics) {}

    Task<std::vector<TagQuery>> reach(const TagRead& tag);
    Task<Bytes> read(const Target& target, Words words);
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data);
    Task<> lock(const Target& target, LockBits bits);
    Task<> kill(const Target& target, Password kill_password);

    /// Turns to the tag's antenna, and has the reader take the identifier that suits the tag.
    Task<Addressee> approach(const Target& target);
    /// Sends the command that `approach` has prepared. A reader that refuses its length has not passed it on, so where
    /// the sources give two layouts it is safe to try the other.
    Task<Reply> conclude(Request request, std::optional<Request> other_layout = std::nullopt);
    // As `conclude`, and throw what the status means.
    Task<Bytes> query_tag(Request request, std::optional<Request> other_layout = std::nullopt);
    Task<> alter_tag(Request request, std::optional<Request> other_layout = std::nullopt);

    /// As last seen. Without a login, nothing else tells.
    bool identifiers_have_tids() const { return identifiers_have_tids_; }
    void note_identifiers(bool have_tids) { identifiers_have_tids_ = have_tids; }

private:
    Task<bool> hides_weak_tags();

    Device& device_;
    Diagnostics& diagnostics_;
    bool identifiers_have_tids_ = false;
};

}  // namespace rfidd::iur
