#include "tools/rfidsim/wire.h"

#include <utility>

#include "tools/rfidsim/io/loop.h"
#include "tools/rfidsim/io/tcp.h"

namespace rfidsim {
namespace {

/// Beyond this the host's writes block, as they do on a real port.
constexpr std::size_t receive_window = 4096;
/// A stream pauses beyond this, so that an answer never queues behind much of it.
constexpr std::size_t transmit_window = 256;
/// Answers to a host that keeps asking and never reads are lost beyond this.
constexpr std::size_t most_unread = 4 << 20;

}  // namespace

Wire::Wire(Loop& loop, Transport& transport, bool paced, bool any_line)
    : loop_(loop),
      transport_(transport),
      paced_(paced),
      any_line_(any_line),
      receiver_(loop.clock(), paced, [this](const Burst& burst) { to_reader(burst); }),
      transmitter_(loop.clock(), paced, [this](Burst burst) { to_adapter(std::move(burst)); }),
      release_(loop.clock()),
      nobody_listens_(loop.clock()),
      babble_(loop.clock()),
      reboot_(loop.clock()) {
    transport_.events = {
        .received = [this](ByteView bytes) { from_host(bytes); },
        .writable = [this] { flush(); },
        .connected = [this] { reader_->connected(); },
        .disconnected = [this] { forget_host(); },
    };
}

void Wire::attach(Reader& reader, const Line& line) {
    reader_ = &reader;
    line_ = &line;
}

void Wire::send(Bytes frame, Answer answer) {
    if (reboot_.running() || transmitter_.waiting() + unwritten_.size() > most_unread) {
        return;
    }
    Fate fate = faults.outgoing(std::move(frame), answer);
    if (!fate.bytes.empty()) {
        transmitter_.push({.bytes = std::move(fate.bytes), .line = *line_, .delay = fate.delay});
    }
    if (fate.reboot) {
        reboot_.start({}, [this] { reboot(); });
    }
}

bool Wire::congested() const {
    const bool full = transmitter_.waiting() > transmit_window || !unwritten_.empty() || nobody_listens_.running();
    reader_waits_ = reader_waits_ || full;
    return full;
}

void Wire::vanish(Duration absence) {
    transmitter_.push({.line = *line_, .absence = absence});
}

std::unique_ptr<Connection> Wire::dial(std::uint16_t port, Connection::Handlers handlers) {
    return dial_loopback(loop_, port, std::move(handlers));
}

void Wire::reboot() {
    if (is_tcp()) {
        vanish({});
    }
    reader_->reboot();
}

void Wire::babble(bool on) {
    if (!on) {
        babble_.stop();
        return;
    }
    if (transmitter_.waiting() == 0 && unwritten_.empty() && !faults.silence) {
        Bytes bytes(32);
        std::ranges::generate(bytes, [this] { return noise(); });
        transmitter_.push({.bytes = std::move(bytes), .line = *line_});
    }
    babble_.start(1ms, [this] { babble(true); });
}

void Wire::from_host(ByteView bytes) {
    traffic_.bytes_in += bytes.size();
    const Line sent_with = any_line_ ? *line_ : transport_.host_line().value_or(*line_);
    if (echo && transmitter_.waiting() + unwritten_.size() <= most_unread) {
        // Sharing the reader's queue puts the echo before the answer. A host that has hung up is at 0 baud.
        transmitter_.push(
            {.bytes = {bytes.begin(), bytes.end()}, .line = sent_with.baud == 0 ? *line_ : sent_with, .echo = true});
    }
    if (sent_with != *line_) {
        traffic_.bytes_unheard += bytes.size();
        return;
    }
    if (Bytes heard = faults.incoming(bytes); !heard.empty()) {
        receiver_.push({.bytes = std::move(heard), .line = sent_with});
        transport_.hold_input(receiver_.waiting() > receive_window);
    }
}

void Wire::to_reader(const Burst& burst) {
    transport_.hold_input(receiver_.waiting() > receive_window);
    if (burst.line == *line_ || is_tcp()) {
        reader_->receive(burst.bytes);
    } else {
        traffic_.bytes_unheard += burst.bytes.size();
    }
}

void Wire::to_adapter(Burst burst) {
    traffic_.bytes_out += burst.echo ? 0 : burst.bytes.size();
    held_.emplace_back(loop_.clock().now() + latency, std::move(burst));
    release_held();
}

void Wire::release_held() {
    const Time now = loop_.clock().now();
    while (!held_.empty() && held_.front().first <= now) {
        Burst burst = std::move(held_.front().second);
        held_.pop_front();
        if (!any_line_ && !burst.echo && transport_.host_line().value_or(burst.line) != burst.line) {
            std::ranges::generate(burst.bytes, [this] { return noise(); });
        }
        append(unwritten_, burst.bytes);
        if (burst.absence) {
            transport_.write(std::exchange(unwritten_, {}));
            transport_.vanish(*burst.absence);
        }
    }
    if (!held_.empty()) {
        release_.start(held_.front().first - now, [this] { release_held(); });
    }
    flush();
}

void Wire::flush() {
    if (!unwritten_.empty()) {
        const auto taken = static_cast<std::ptrdiff_t>(transport_.write(unwritten_));
        unwritten_.erase(unwritten_.begin(), unwritten_.begin() + taken);
        if (!paced_ && !transport_.has_host()) {
            // With neither a line rate nor a host to hold it back, a stream would spin.
            nobody_listens_.start(10ms, [this] { flush(); });
        }
    }
    if (reader_waits_ && !congested()) {
        reader_waits_ = false;
        reader_->drained();
    }
}

/// A TCP client's last requests are still carried out, but no answer meant for it reaches the next one.
void Wire::forget_host() {
    for (const Burst& burst : receiver_.take_all()) {
        reader_->receive(burst.bytes);
    }
    transport_.hold_input(false);
    transmitter_.take_all();
    held_.clear();
    unwritten_.clear();
    reader_->disconnected();
    flush();
}

std::uint8_t Wire::noise() {
    noise_ = noise_ * 1664525 + 1013904223;
    return static_cast<std::uint8_t>(noise_ >> 24);
}

}  // namespace rfidsim
