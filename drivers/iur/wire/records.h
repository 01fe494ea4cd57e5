#pragma once

// The replies that carry tags.

#include <functional>
#include <optional>

#include "drivers/common/gen2/gen2.h"
#include "drivers/iur/wire/stamp.h"

namespace rfidd::iur {

using ReadSink = std::function<void(const TagRead&)>;

/// IDD: the PC, the EPC and, `with_tid`, the TID. Nothing if it is shorter than its PC says.
std::optional<TagRead> parse_identifier(ByteView idd, bool with_tid);

/// One page of an inventory that was asked for with an antenna mask (8.2): a read for each tag and antenna. False if
/// part of it made no sense; the records before that have been given.
bool parse_inventory(ByteView data, const ReadSink& sink);

/// Whether the first identifier of such a page is of the kind that includes the TID. Nothing if it has none.
std::optional<bool> lists_tids(ByteView page);

/// The inputs and the state of the trigger, as a record has them (Tables 298 and 299).
struct TriggerState {
    std::uint8_t inputs = 0;
    bool reading = false;
    bool timed_out = false;
    bool no_read = false;
};

/// The reply to Read Buffer (9.4), which is also what a notification holds.
class BufferPage {
public:
    /// Refers to `data`, which may be empty. The reader's `clock` gives the day of a record that has only a time.
    explicit BufferPage(ByteView data, std::optional<ReaderTime> clock = {});

    std::size_t count() const { return count_; }
    ByteView records() const { return records_; }

    /// Gives the reads, and the records that stand for an input or trigger event, from byte `from` of `records` on.
    /// Returns how many records made no sense.
    std::size_t parse(const ReadSink& on_read, const std::function<void(const TriggerState&)>& on_event,
                      std::size_t from = 0) const;

private:
    std::uint16_t fields_ = 0;  ///< TR-DATA2 and TR-DATA1.
    std::size_t count_ = 0;
    ByteView records_;
    std::optional<ReaderTime> clock_;
};

/// The reply to Read Multiple Blocks (8.3), without the security byte of each word.
Bytes parse_words(ByteView data);

}  // namespace rfidd::iur
