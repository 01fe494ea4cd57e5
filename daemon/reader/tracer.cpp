#include "daemon/reader/tracer.h"

#include <fcntl.h>

#include <array>
#include <cerrno>

#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::size_t most_traces = 8;
constexpr std::size_t most_unsent_trace = 1 << 20;

}  // namespace

Descriptor Tracer::open(std::string_view heading) {
    for (Pipe& pipe : pipes_) {
        append(pipe, "# another trace was started\n");  // Also finds the pipes that nobody reads any more.
    }
    std::erase_if(pipes_, [](const Pipe& pipe) { return pipe.broken; });
    std::array<int, 2> ends{};
    if (pipes_.size() >= most_traces || ::pipe2(ends.data(), O_CLOEXEC) != 0) {
        throw Error(Errc::Busy, "no room for another trace: {} are running on this reader", pipes_.size());
    }
    Descriptor reading(ends[0]);
    ::fcntl(ends[1], F_SETFL, O_NONBLOCK);
    append(pipes_.emplace_back(executor_, Descriptor(ends[1])), fmt::format("# {}\n", printable(heading)));
    return reading;
}

void Tracer::record(Link::Direction direction, ByteView bytes) {
    if (pipes_.empty()) {
        return;
    }
    const std::string line = fmt::format("{} {}\n", std::to_underlying(direction), to_hex(bytes, " "));
    for (Pipe& pipe : pipes_) {
        append(pipe, line);
    }
    std::erase_if(pipes_, [](const Pipe& pipe) { return pipe.broken; });
}

void Tracer::append(Pipe& pipe, std::string_view line) {
    if (pipe.unsent.size() > most_unsent_trace) {
        ++pipe.dropped;
        return;
    }
    if (pipe.dropped > 0) {
        pipe.unsent +=
            fmt::format("# {} lines are missing: the trace was not read in time\n", std::exchange(pipe.dropped, 0));
    }
    pipe.unsent += line;
    flush(pipe);
}

void Tracer::flush(Pipe& pipe) {
    const ssize_t count = ::write(pipe.watch.fd(), pipe.unsent.data(), pipe.unsent.size());
    pipe.broken = count < 0 && errno != EAGAIN;
    pipe.unsent.erase(0, pipe.broken ? std::string::npos : std::max<ssize_t>(count, 0));
    if (!pipe.unsent.empty()) {
        pipe.watch.when_writable([&pipe] { flush(pipe); });
    }
}

}  // namespace rfidd
