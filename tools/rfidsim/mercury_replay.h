#pragma once

#include "tools/rfidsim/replay.h"

namespace rfidsim {

/// Plays the trace of a ThingMagic module. Its stream is no answer to anything: the frames come over time, among the
/// replies to whatever else is asked. So they are taken out, and sent in a loop from each start until the stop.
class MercuryReplay final : public Replay {
public:
    MercuryReplay(Board& board, const Capture& capture, std::unique_ptr<Reader> fallback);

    void receive(ByteView bytes) override;

private:
    struct Parts {
        Capture dialog;
        std::map<Bytes, std::vector<Bytes>> streams;  ///< By the request that starts each.
    };

    MercuryReplay(Board& board, Parts parts, std::unique_ptr<Reader> fallback);
    static Parts take_apart(const Capture& capture);
    void play(const std::vector<Bytes>& frames, std::size_t next);

    Board& streamed_to_;
    std::map<Bytes, std::vector<Bytes>> streams_;
    Bytes latest_;  ///< The last bytes received.
    Timer pace_;
};

}  // namespace rfidsim
