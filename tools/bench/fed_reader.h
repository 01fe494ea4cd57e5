#pragma once

#include <limits>
#include <list>

#include "tools/bench/relay.h"
#include "tools/bench/report.h"
#include "tools/bench/stage.h"
#include "tools/bench/subscriber.h"

namespace rfidd::bench {

/// The 96-bit EPC of the benchmark's tag with this number.
Bytes epc_of(std::uint32_t tag);

/// A NUR that a simulator plays until its stream runs. From then on the benchmark writes the stream's frames itself,
/// which costs far less and tells when each one left. The daemon misses a stream that rests for 1.5 s.
class FedReader {
public:
    /// So many tags that each read is of a new one.
    static constexpr std::uint32_t endless = std::numeric_limits<std::uint32_t>::max();

    FedReader(Stage& stage, std::uint32_t tags, Duration depart_after);

    const std::string& path() const { return path_; }
    std::uint64_t reads_sent() const { return reads_; }
    void take_over(Stage& stage, Subscriber& subscriber);

    /// Writes one frame. It has each tag once, until all have been seen, and then tags at random.
    void send(std::size_t reads);

    struct Outcome {
        double lost = 0;
        std::size_t signals = 0;
        Samples delays_us;  ///< For each frame, from its write to the callback that has its last read.
    };
    /// Waits for what was sent since the last time.
    Outcome settle(Subscriber& subscriber, Duration patience = Subscriber::usual_patience);

private:
    std::uint32_t next_tag();

    std::optional<Simulator> simulator_;
    Relay relay_;
    std::string path_;
    std::uint32_t tags_;
    std::uint64_t reads_ = 0;
    Deliveries sent_;
};

/// Fed readers with their streams running. By default their tags stay present, however rarely each is read.
std::list<FedReader> start_fed_readers(Stage& stage, Subscriber& subscriber, std::size_t count, std::uint32_t tags,
                                       Duration depart_after = 60s);

}  // namespace rfidd::bench
