#pragma once

#include <list>
#include <string>

#include "drivers/common/link/link.h"

namespace rfidd {

/// Copies the traffic of a link into pipes, in the format that `rfidsim replay` reads.
class Tracer {
public:
    explicit Tracer(Executor executor) : executor_(std::move(executor)) {}

    /// The reading end of a new pipe, which starts with `heading` as a comment.
    Descriptor open(std::string_view heading);
    void record(Link::Direction direction, ByteView bytes);
    void close_all() { pipes_.clear(); }

private:
    struct Pipe {
        Pipe(const Executor& executor, Descriptor end) : watch(executor, std::move(end)) {}

        Watch watch;
        std::string unsent;
        std::size_t dropped = 0;
        bool broken = false;
    };

    static void append(Pipe& pipe, std::string_view line);
    static void flush(Pipe& pipe);

    Executor executor_;
    std::list<Pipe> pipes_;
};

}  // namespace rfidd
