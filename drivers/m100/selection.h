#pragma once

#include "drivers/m100/exchange.h"

namespace rfidd::m100 {

/// The module's Query, its one Select and the Select mode, which together decide who answers.
///
/// A restart or a sleep empties the Select, and a tag command then goes to any tag. So the module always has a Select
/// of ours, even while it is not to use it, and reading that back shows a restart that nothing else announces.
class Selection {
public:
    explicit Selection(Exchange& exchange) : exchange_(exchange) {}

    /// Gives whether the module may have restarted since it was last attached.
    Task<bool> attach();
    /// Throws if the module has restarted.
    Task<> check();

    /// For rounds that every tag joins as its flags allow.
    Task<> open(Query query);
    /// For rounds that the matching tags join, whatever their flags.
    Task<> filter(const Mask& mask, std::uint8_t q);
    /// For the one tag command that follows at once.
    Task<> aim(const Mask& mask, bool alters);
    /// Leaves the module with this Query, and using no Select.
    Task<> release(Query query);

    static Mask every_tag() { return {.bit_offset = pc_word * 16}; }

private:
    Task<> begin();
    Task<> choose(const Mask& mask, Query query, SelectMode mode);
    Task<bool> has_select();

    Exchange& exchange_;
    Bytes select_;
    bool is_in_use_ = false;
};

}  // namespace rfidd::m100
