#pragma once

#include "drivers/iur/tag_access.h"

namespace rfidd::iur {

/// Looks for one tag, and for others that could be taken for it (manual 8.2).
class TagFinder {
public:
    TagFinder(Device& device, TagAccess& tags, Diagnostics& diagnostics)
        : device_(device), tags_(tags), diagnostics_(diagnostics) {}

    Task<Findings> search(const TagSearch& search);
    /// Ends the searches of one call, and lifts their filter.
    Task<> finish();

private:
    struct Round {
        std::vector<TagRead> tags;
        Status status = Status::Ok;

        bool is_complete() const;
    };

    Task<Findings> list_tags(const TagSearch& search, bool exclude_known);
    Task<Round> list_once(Antenna antenna, bool follows_another);
    Task<bool> ignores_filter(Antenna antenna);

    Device& device_;
    TagAccess& tags_;
    Diagnostics& diagnostics_;
    std::optional<std::pair<TagQuery, Antenna>> last_query_;  ///< Within one call.
};

}  // namespace rfidd::iur
