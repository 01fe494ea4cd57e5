#pragma once

#include <vector>

#include "drivers/common/contract/driver.h"
#include "drivers/nur/module.h"
#include "drivers/nur/wire/access.h"
#include "drivers/nur/wire/search.h"

namespace rfidd::nur {

/// The reader takes one mask: a TID with a serial number, or else PC and EPC together, which match no longer EPC.
Singulation singulation(const Target& target);

/// Finds a tag, and then reaches that one alone.
class TagAccess {
public:
    explicit TagAccess(Module& module) : module_(module) {}

    Task<Findings> search(const TagSearch& search);
    /// Sends `request` on the antenna that found the target.
    Task<Bytes> call(const Target& target, Request request, Duration air_time = {});

    Task<Bytes> read(const Target& target, Request request, std::size_t words);
    Task<> write(const Target& target, Request request, std::size_t words);

    /// Gets the status of every reply.
    void answered(Op op, Status status);

private:
    Task<bool> may_have_missed_tag();
    void note_no_tag_status(Status status);
    Task<> search_here(const TagSearch& search, Findings& findings);
    Task<unsigned> complete_rounds(const TagSearch& search, const SearchResult& result);
    Task<std::optional<TagRead>> take_short_cut(const TagQuery& query);
    Task<Tid> tid_of(Mask mask, unsigned tries);
    Task<Tid> fetch_tid(TagQuery query);

    Module& module_;
    Status read_status_ = Status::Ok;      ///< Of the latest read.
    std::optional<Status> no_tag_status_;  ///< Of a read that no tag answers.
};

}  // namespace rfidd::nur
