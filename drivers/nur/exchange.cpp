#include "drivers/nur/exchange.h"

#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

/// How much longer than its time on the line a frame may take before it counts as cut.
constexpr auto frame_slack = 60ms;
constexpr std::size_t bytes_a_step = 512;
constexpr LineSettings network_as_line{.baud = 1'000'000};

std::string in_hex(const Bytes& bytes) {
    constexpr std::size_t most = 48;
    return to_hex(ByteView(bytes).first(std::min(bytes.size(), most)), " ") + (bytes.size() > most ? " ..." : "");
}

}  // namespace

Error quoting(const Error& error, const Request& request, const Reply& reply) {
    Builder asked;
    Builder answered;
    asked.u8(std::to_underlying(request.op));
    answered.u8(std::to_underlying(request.op)).u8(std::to_underlying(reply.status));
    if (!request.is_secret) {
        asked.bytes(request.data);
        answered.bytes(reply.data);
    }
    return Error(error.code(), "{}; the request was {}{}, and the answer {}", error.what(), in_hex(asked),
                 request.is_secret ? " ..." : "", in_hex(answered));
}

Error failure_of(const Request& request, const Reply& reply) {
    const Error error = status_error(request.op, reply.status, reply.data);
    // From here on a status speaks of the tag or of the reader's condition, and not of the request.
    return reply.status < Status::BufferFull ? quoting(error, request, reply) : error;
}

Exchange::Exchange(Link& link, Owner& owner)
    : link_(link), owner_(owner), frame_overdue_(link.executor(), [this] { skip_cut_frames(); }) {}

void Exchange::receive(ByteView bytes) {
    decoder_.feed(bytes);
    const bool delivered = deliver_frames();
    if (decoder_.missing() > 0 && (delivered || !frame_overdue_.armed())) {
        const Duration on_the_line = line().time_for(decoder_.missing());
        frame_overdue_.set(Clock::now() + on_the_line + frame_slack);
    } else if (decoder_.missing() == 0 && frame_overdue_.armed()) {
        frame_overdue_.set(never);
    }
}

bool Exchange::deliver_frames() {
    const unsigned before = frames_;
    while (const auto frame = decoder_.next()) {
        try {
            deliver(*frame);
        } catch (const Error&) {
            owner_.frame_damaged();  // Too short for its kind. The frames behind it are still good.
        }
    }
    for (std::size_t count = decoder_.take_damage(); count > 0; --count) {
        owner_.frame_damaged();
    }
    return frames_ != before;
}

void Exchange::deliver(const Frame& frame) {
    ++frames_;
    // rfidd does not ask for this, but the program that had the reader before may have.
    if (frame.wants_acknowledgement() && link_.is_open()) {
        link_.send(encode({Op::Acknowledge}));
    }
    if (frame.is_notification()) {
        last_heard_.reset();
        boots_ += Notice{frame.code} == Notice::Boot ? 1 : 0;
        owner_.notified(frame);
    } else if (awaited_ == Op{frame.code} && !(stale_ && std::ranges::equal(*stale_, frame.data))) {
        last_heard_ = std::exchange(awaited_, std::nullopt);
        reply_ = Reply{frame.status, frame.has_tag_data(), Bytes(frame.data.begin(), frame.data.end())};
        owner_.answered(*last_heard_, frame.status);
    }
}

void Exchange::skip_cut_frames() {
    while (decoder_.missing() > 0 && decoder_.skip_cut_frame()) {
        deliver_frames();
    }
    link_.wake();
}

void Exchange::send(const Request& request) {
    reply_.reset();
    awaited_ = request.op;
    link_.send(encode(request));
}

/// The reply may be queued behind many notifications. Only frames earn the time for those: a stream at another baud
/// rate never lets the line fall quiet either.
Task<> Exchange::wait_until(std::function<bool()> done, Patience patience) {
    const TimePoint give_up = Clock::now() + patience.think + line().time_for(patience.bytes);
    unsigned frames = frames_;
    TimePoint heard;
    const auto frames_are_coming = [&] {
        return std::exchange(heard, link_.last_received()) != link_.last_received() &&
               (std::exchange(frames, frames_) != frames_ || decoder_.missing() > 0);
    };
    bool is_done = co_await link_.until(done, patience.think, std::min(patience.bytes, bytes_a_step));
    while (!is_done && Clock::now() < give_up && frames_are_coming()) {
        is_done = co_await link_.until(done, 0ms, bytes_a_step);
    }
    if (!is_done) {
        skip_cut_frames();
    }
}

Task<Reply> Exchange::send_and_wait(Request request, Patience patience) {
    const unsigned boots = boots_;
    send(request);
    co_await wait_until([&] { return reply_ || boots_ != boots; }, patience);
    awaited_.reset();
    stale_.reset();
    if (!reply_) {
        throw Error(Errc::Timeout, "the reader {} command 0x{:02X}; check its power and its cable",
                    boots_ != boots ? "restarted during" : "did not answer", std::to_underlying(request.op));
    }
    co_return *std::exchange(reply_, std::nullopt);
}

Task<Reply> Exchange::ask(Request request, Patience patience) {
    // Only its command code ties a reply to a request. Another command in between lets a repeated reply go by. A read
    // can do without, if a repeat would either be the right answer or have the wrong size.
    std::optional<Answered> last = std::exchange(last_read_, std::nullopt);
    if (last_heard_ == request.op && !request.risks_repeat && !(last && last->request == request.data)) {
        if (last && last->reply.size() != request.reply_size) {
            stale_ = std::move(last->reply);
        } else {
            co_await send_and_wait({request.op == Op::Ping ? Op::GetMode : Op::Ping}, {});
        }
    }
    Reply reply = co_await send_and_wait(request, patience);
    if (request.reply_size > 0 && reply.status == Status::Ok) {
        last_read_ = Answered{std::move(request.data), reply.data};
    }
    co_return reply;
}

Task<Bytes> Exchange::call(Request request, Patience patience) {
    Reply reply = co_await ask(request, patience);
    if (reply.status != Status::Ok) {
        throw failure_of(request, reply);
    }
    co_return std::move(reply.data);
}

LineSettings Exchange::line() const {
    return link_.line().value_or(network_as_line);
}

std::size_t Exchange::bytes_in(Duration duration) const {
    return duration / line().time_for(1);
}

Task<bool> Exchange::sounds_like_nur(Duration think) {
    decoder_ = {};
    const unsigned frames = frames_;
    const auto heard = [&] { return frames_ != frames; };
    send({Op::Ping});
    if (!co_await link_.until(heard, think, bytes_in(300ms)) && decoder_.missing() > 0) {
        co_await link_.until(heard, 0ms, std::min(decoder_.missing(), bytes_in(2s)));
        skip_cut_frames();
    }
    co_return heard();
}

Task<bool> Exchange::get_in_step(Duration think) {
    send({Op::Ping});
    co_await wait_until([this] { return reply_.has_value(); }, {think, bytes_in(2 * think)});
    co_return reply_.has_value();
}

}  // namespace rfidd::nur
