#include "daemon/reader/tracer.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::size_t most_traces = 8;
constexpr std::size_t most_unsent_trace = 1 << 20;

}  // namespace

Descriptor Tracer::open(std::string_view heading, std::optional<std::string> owner) {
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
    append(pipes_.emplace_back(executor_, Descriptor(ends[1]), std::move(owner)),
           fmt::format("# {}\n", printable(heading)));
    return reading;
}

void Tracer::hide(ByteView secret) {
    // Zeros are no password, and a part of too many requests.
    if (std::ranges::all_of(secret, [](std::uint8_t byte) { return byte == 0; })) {
        return;
    }
    for (const Bytes& form : {Bytes(secret.begin(), secret.end()), Bytes(secret.rbegin(), secret.rend())}) {
        const std::string digits = to_hex(form);
        secrets_.insert({form, Bytes(digits.begin(), digits.end())});
    }
}

bool Tracer::holds_secret(ByteView request) const {
    return std::ranges::any_of(secrets_,
                               [&](const Bytes& secret) { return !std::ranges::search(request, secret).empty(); });
}

void Tracer::record(Link::Direction direction, ByteView bytes, Occasion occasion) {
    const bool is_request = direction == Link::Direction::ToReader;
    after_secret_ = is_request ? holds_secret(bytes) : after_secret_;
    if (pipes_.empty()) {
        return;
    }
    const std::string line = fmt::format("{} {}\n", std::to_underlying(direction), to_hex(bytes, " "));
    for (Pipe& pipe : pipes_) {
        const bool is_stranger = !occasion.client.empty() && occasion.client != pipe.owner;
        pipe.after_stranger = is_stranger || (pipe.after_stranger && !(is_request && occasion.in_step));
        const bool leaves_out = pipe.owner && (pipe.after_stranger || after_secret_);
        if (!leaves_out) {
            append(pipe, line);
        } else if (!pipe.is_leaving_out) {
            append(pipe,
                   after_secret_ ? "# a request with a secret is left out\n" : "# another client's call is left out\n");
        }
        pipe.is_leaving_out = leaves_out;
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
