#pragma once

#include "drivers/m100/tag_access.h"

namespace rfidd::m100 {

/// Finds tags with one mask at a time, and rounds that give no TID and have no end mark.
class TagFinder {
public:
    TagFinder(Exchange& exchange, Selection& selection, Pins& pins, TagAccess& access)
        : exchange_(exchange), selection_(selection), pins_(pins), access_(access) {}

    Task<Findings> search(const TagSearch& search);

private:
    struct Heard {
        std::vector<TagRead> tags;
        std::size_t empty_rounds = 0;
        bool is_whole = false;
    };

    Task<Findings> find_one(const TagSearch& search);
    Task<Findings> find_others(const TagSearch& search);
    Task<std::optional<TagRead>> identify(Mask mask, TagQuery query);
    Task<Bytes> read_tid_words(const Mask& mask, const TagQuery& query, std::uint32_t words, TagRead& tag);
    Task<Findings> survey(Mask mask, const TagSearch& search);
    Task<Heard> listen(unsigned rounds);

    Exchange& exchange_;
    Selection& selection_;
    Pins& pins_;
    TagAccess& access_;
};

}  // namespace rfidd::m100
