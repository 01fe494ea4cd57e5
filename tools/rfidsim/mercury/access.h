#pragma once

#include <functional>

#include "tools/rfidsim/mercury/radio.h"

namespace rfidsim::mercury {

/// Carries a request out once, on a tag that has been singulated. The reply holds only what was read.
Reply operate(const TagRequest& request, gen2::Tag& tag, const Quirks& quirks);

/// A tag command by itself. It is tried again, on whichever tag then answers, until it works or its time is up.
class Access {
public:
    Access(Radio& radio, std::function<void(Opcode, const Reply&)> done) : radio_(radio), done_(std::move(done)) {}

    void start(TagRequest request);
    void stop() { timer_.stop(); }
    bool running() const { return timer_.running(); }

private:
    void attempt();
    gen2::TagPtr find_tag();
    Bytes success_data(const gen2::Tag& tag, ByteView read) const;
    void finish(Duration delay);

    Radio& radio_;
    std::function<void(Opcode, const Reply&)> done_;
    TagRequest request_;
    Reply reply_;
    Time since_{};
    Timer timer_{radio_.board.clock};
};

}  // namespace rfidsim::mercury
