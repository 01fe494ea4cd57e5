#pragma once

#include "drivers/mercury/pins.h"

namespace rfidd::mercury {

/// Finds one tag by timed reads, and reads, writes, locks or kills it.
class TagAccess {
public:
    TagAccess(Module& module, Pins& pins) : module_(module), pins_(pins) {}

    Task<Findings> search(const TagSearch& search);
    Task<Bytes> read(const Target& target, Words words);
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block);
    Task<> lock(const Target& target, LockBits bits);
    Task<> kill(const Target& target, Password kill_password);

private:
    struct Listing {
        std::vector<Record> records;
        bool is_whole = true;
    };

    Task<> prepare();
    Task<Listing> list(ReadPlan plan);
    std::vector<Mask> masks_for(const TagQuery& query) const;

    Access access_to(const Target& target, Milliseconds time) const;
    Task<Reply> command(const Target& target, Request request, Duration time);
    Task<std::optional<Bytes>> try_read(Target target, Words words);
    Task<bool> is_still_there(const Target& target);
    Task<bool> may_be_written(const Target& target, Words words, ByteView data);
    Task<> conclude(Target target, Reply reply);

    Module& module_;
    Pins& pins_;
    int stretch_ = 1;  ///< Of the time for a round, after searches that had none complete.
};

}  // namespace rfidd::mercury
