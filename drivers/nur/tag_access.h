#pragma once

#include <vector>

#include "drivers/common/driver.h"
#include "drivers/nur/module.h"
#include "drivers/nur/wire/access.h"
#include "drivers/nur/wire/search.h"

namespace rfidd::nur {

struct SearchResult {
    SearchCounts counts;
    std::vector<TagRead> tags;
};

/// Runs one extended inventory, and takes its tags out of the ID buffer.
Task<SearchResult> run_search(Exchange& exchange, Search search);

/// Finds a tag, and then reaches that one alone.
class TagAccess {
public:
    explicit TagAccess(Module& module) : module_(module) {}

    Task<std::vector<TagRead>> find(const TagQuery& query);
    /// Throws Ambiguous if no single mask picks out the target.
    Singulation singulation(const Target& target) const;
    /// Sends `request` on the antenna that found the target.
    Task<Bytes> call(const Target& target, Request request, Duration air_time = {});

    Task<Bytes> read(const Target& target, Request request, std::size_t words);
    Task<> write(const Target& target, Request request, std::size_t words);

private:
    Task<> survey(Search search, std::uint32_t wanted_tid_words);
    Task<std::vector<TagRead>> look(Search search, std::uint32_t tid_words);

    Module& module_;
    TagQuery query_;
    std::vector<TagRead> found_;
};

}  // namespace rfidd::nur
