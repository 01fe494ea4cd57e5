#pragma once

// The commands that look for tags (7, 8.18, 10, 11), and the records that they give.

#include <optional>
#include <vector>

#include "drivers/common/gen2/gen2.h"
#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

inline constexpr std::size_t most_filters = 8;
inline constexpr std::uint8_t target_a = 0;
inline constexpr std::uint8_t target_b = 1;
inline constexpr std::uint8_t target_both = 2;

/// A Gen2 Select.
struct Filter {
    static constexpr std::uint8_t selected_flag = 4;  ///< As `target`; 0 to 3 are the sessions.

    std::uint8_t target = selected_flag;
    std::uint8_t action = 0;
    Mask mask;
};

/// 11 has the last two the wrong way round.
enum class Selection : std::uint8_t { All = 0, NotSelected = 2, Selected = 3 };

/// An extended inventory. Its defaults find the tags in session 0, target A, with Q and rounds left to the reader.
struct Search {
    std::uint8_t q = 0;
    std::uint8_t session = 0;
    std::uint8_t rounds = 0;
    std::uint8_t target = target_a;
    Selection selection = Selection::All;
    std::vector<Filter> filters;
    bool risks_repeat = false;  ///< As in Request.

    /// Narrows it to the tags that also match `mask`.
    void require(const Mask& mask);
    /// Has the tags that match `mask` answer although an earlier round has silenced them, and silences the others.
    void wake(const Mask& mask);
    /// Has every tag answer. It takes two filters.
    void wake_all();
};

Request search_once(const Search& search);
Request search_continuously(const Search& search);
/// With Q, session, rounds and target from the setup.
Request start_stream();
/// Each ends one kind of continuous command, for a reader that cannot stop them all at once.
std::vector<Request> single_stops();
Request reset_to_target(std::uint8_t session, bool to_a);
/// Has every inventory read these words of each tag, until it is called with a `count` of 0.
Request read_with_inventory(Bank bank, std::uint32_t first_word, std::uint32_t count, bool in_place_of_epc = false);
Request take_id_buffer();

/// 7.3.6.
struct SearchCounts {
    std::uint16_t found = 0;
    std::uint16_t in_buffer = 0;
    std::uint8_t rounds = 0;
    std::uint16_t collisions = 0;
    std::uint8_t q = 0;
};

/// All zero for a reply with no data, which an empty field may give.
SearchCounts parse_search_counts(ByteView data);

/// 10.1.
struct StreamReport {
    bool stopped = false;
    ByteView records;
};

StreamReport parse_stream_report(ByteView data);

/// Walks the tag records of 5.6. It does not throw, and allocates nothing once `read.data` has the room.
class TagRecords {
public:
    TagRecords(ByteView records, bool with_data) : in_(records), with_data_(with_data) {}

    /// False at the end.
    bool next(TagRead& read);
    /// The records so far that made no sense, and were passed over.
    std::size_t malformed() const { return malformed_; }

private:
    bool parse(ByteView record, TagRead& read) const;

    Cursor in_;
    bool with_data_;
    std::size_t malformed_ = 0;
};

Request scan_single(std::uint16_t timeout_ms);
/// Antenna, RSSI, scaled RSSI and EPC, whatever 7.1 says. A triggered read ends the same way.
TagRead parse_single_tag(ByteView data);

Request trace(const Mask& mask, bool continuously);
/// One trace, whose reply has the EPC.
Request trace_for_epc(const Mask& mask);
TagRead parse_traced_tag(ByteView data);

}  // namespace rfidd::nur
