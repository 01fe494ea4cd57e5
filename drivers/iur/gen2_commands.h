#pragma once

#include "drivers/iur/tag_search.h"

namespace rfidd::iur {

/// Lock, Kill and the other B3 commands that address a tag (manual 8.7 to 8.14).
///
/// 5.5 says that every command takes the TID while identifiers include one, but the tables of these name only the EPC.
/// So a tag that does not answer to its TID is tried by its EPC, if no other tag would answer to that.
class Gen2Commands {
public:
    using Layout = std::function<Request(const Addressee&)>;

    Gen2Commands(Device& device, TagAccess& tags, TagFinder& finder) : device_(device), tags_(tags), finder_(finder) {}

    Task<> lock(const Target& target, LockBits bits);
    Task<> kill(const Target& target, Password kill_password, std::optional<std::uint8_t> recommission = std::nullopt);

    // These throw what the status means. `other` is as for TagAccess::conclude.
    Task<Bytes> query(const Target& target, Layout layout, Layout other = {});
    Task<> alter(const Target& target, Layout layout, Layout other = {});

private:
    enum class Company { Unknown, Alone, Others };

    Task<Reply> send(const Target& target, const Layout& layout, const Layout& other);
    Task<Reply> send_once(const Target& target, const Layout& layout, const Layout& other);
    Task<Company> company_by_epc(const TagRead& tag);

    Device& device_;
    TagAccess& tags_;
    TagFinder& finder_;
    std::set<std::string> take_tids_;  ///< The codes of those that a tag has answered by its TID.
};

}  // namespace rfidd::iur
