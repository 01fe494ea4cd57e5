#pragma once

// The least that a tag operation can cost: the reader's own addressed commands, with no daemon in the way. The frames
// are written from the manuals, so that nothing a driver does can move the floor.

#include <functional>

#include "drivers/common/contract/family.h"
#include "tools/bench/relay.h"
#include "tools/bench/stage.h"

namespace rfidd::bench {

/// The tag, and the words of its user memory, that every operation is for.
namespace sample {

inline constexpr const char* epc = "300833B2DDD9014000000001";
inline constexpr const char* tid = "E28011052000123456789ABC";
inline constexpr const char* read_data = "0123456789ABCDEF";
inline constexpr std::uint32_t read_word = 2;
inline constexpr std::uint32_t read_count = 4;
inline constexpr std::uint32_t write_word = 6;
inline constexpr std::uint32_t write_count = 2;

/// For a simulator that has this tag, under the name `sample`.
Strings options(Duration latency);

}  // namespace sample

/// The quiet that the manual asks for between a reply and the next request.
Duration needed_pause(std::string_view family);

/// A simulated reader of its own, set up for one operation: a read, or a write and the read that verifies it.
class BareReader {
public:
    BareReader(const Family& family, Duration latency, bool writes, bool by_tid);

    /// Throws unless the tag carried it out.
    Duration operate();

    struct Dialog {
        Bytes preparation;  ///< It gets no answer.
        std::vector<Bytes> requests;
        std::function<bool(ByteView)> is_whole_reply;
        Bytes data;                ///< What the last reply must hold.
        std::vector<Bytes> setup;  ///< Requests that are needed only once.
    };

private:
    Bytes exchange(ByteView request);

    Dialog dialog_;
    Duration pause_;
    Simulator simulator_;
    Descriptor port_;
    std::uint32_t words_each_time_;
    std::uint64_t words_written_ = 0;
};

}  // namespace rfidd::bench
