#include "drivers/mercury/exchange.h"

#include "drivers/mercury/wire/replies.h"

namespace rfidd::mercury {
namespace {

constexpr std::size_t wake_group = 8;
constexpr std::size_t wake_groups = 25;
/// What a stream may have queued before the reply to its stop.
constexpr std::size_t longest_backlog = 4096;

}  // namespace

void Exchange::receive(ByteView bytes) {
    while (!bytes.empty()) {
        bytes = decoder_.feed(bytes);
        drain();
    }
}

void Exchange::drain() {
    for (;;) {
        const std::optional<Frame> frame = decoder_.next();
        if (decoder_.take_damage()) {
            saw_damage_ = true;
            if (!std::exchange(in_damage_, true)) {
                hooks_.damage();
            }
        }
        if (!frame) {
            return;
        }
        in_damage_ = false;
        try {
            take(*frame);
        } catch (const Error&) {
            hooks_.damage();  // It is too short for what it announces. The frames behind it still count.
        }
    }
}

void Exchange::take(const Frame& frame) {
    saw_frame_ = true;
    const ByteView echo = ByteView(asked_.data).first(asked_.echoed);
    const bool echoes = frame.data.size() >= echo.size() && std::ranges::equal(frame.data.first(echo.size()), echo);
    // The third byte of a stream's request says which it is, and leads the reply.
    const bool is_its_kind =
        frame.op != Op::Stream || asked_.op != Op::Stream || frame.data.empty() || frame.data[0] == asked_.data[2];
    if (waiting_ && frame.op == asked_.op && (frame.status != Status::Ok || (echoes && is_its_kind))) {
        waiting_ = false;
        reply_ = Reply{frame.status, Builder().bytes(frame.data), quoted(asked_)};
    } else if (frame.op == Op::Inventory) {
        hooks_.streamed(frame);
    } else if (frame.op == Op::StartApplication && asked_.op != Op::StartApplication) {
        restarted_ = true;
        hooks_.restarted();
    }
}

/// A module passes over a run of FF, and with it finishes a frame that it has got only part of.
void Exchange::send_filler(std::size_t size) {
    link_.send(Bytes(size, frame_start));
}

/// The maker's preamble for an M6e or Micro that sleeps.
Task<> Exchange::wake(std::function<bool()> is_awake) {
    for (std::size_t group = 0; group < wake_groups; ++group) {
        if (co_await link_.pause(9ms, is_awake)) {
            break;
        }
        send_filler(wake_group);
    }
}

/// A module that streams may ignore all but a stop, and in an empty field be silent for a second. So the second
/// question is the stop, which `attach` would send next. Neither has a byte that starts a write or a control frame of
/// an Indy.
Task<bool> Exchange::probe(Duration patience) {
    constexpr auto patience_for_waking = 100ms;
    constexpr auto longest_filler = 25ms;
    const bool is_brief = patience < patience_for_waking;
    const auto is_there = [this] { return saw_frame_ || is_version_without_crc(decoder_.pending()); };
    const auto was_there = [&] {
        while (!is_there() && decoder_.give_up()) {
            drain();
        }
        return is_there();
    };
    decoder_.reset();
    saw_frame_ = false;
    const Duration byte_time = link_.line().value_or(LineSettings()).time_for(1);
    // On a slow line a whole frame of filler takes too long, unless the preamble is to give most of it anyway.
    const std::size_t least_filler = is_brief ? 0 : longest_frame - (wake_groups * wake_group);
    send_filler(std::clamp<std::size_t>(longest_filler / byte_time, least_filler, longest_frame));
    link_.send(encode({Op::Version}));
    if (is_brief) {
        co_await link_.until(is_there, patience / 2);
    } else {
        co_await wake(is_there);
    }
    if (is_there()) {
        co_return true;
    }
    link_.send(encode(request::stop_stream()));
    co_await link_.until(is_there, std::max(patience / 2, patience - patience_for_waking));
    co_return was_there();
}

Task<Bytes> Exchange::synchronise() {
    constexpr auto stop_think = 300ms;
    constexpr auto mode_think = 100ms;
    const Request version{Op::Version};
    decoder_.reset();
    restarted_ = false;
    send_filler(longest_frame);
    const bool is_stopped = (co_await try_ask(request::stop_stream(), stop_think)).has_value();
    if (!is_stopped) {
        restarted_ = false;
        if (saw_damage_) {
            // On a module's own USB port the maker's library turns the CRC of replies off, and may have left it so.
            const Bytes on{1};
            co_await try_ask(request::set(key::reply_crc, on), stop_think);
        } else {
            // It would sleep again after each reply.
            co_await wake();
            co_await try_ask(request::full_power_mode(), mode_think);
        }
        restarted_ = false;
        // Either that, or the stop itself was lost.
        co_await try_ask(request::stop_stream(), stop_think);
    }
    restarted_ = false;
    std::optional<Reply> reply = co_await try_ask(version, stop_think);
    if (!reply && is_stopped && !restarted_) {
        // It was awake only for the stop.
        co_await wake();
        co_await try_ask(request::full_power_mode(), mode_think);
        reply = co_await try_ask(version, stop_think);
    }
    if (!reply) {
        throw no_reply();
    }
    co_return reply->value();
}

Task<> Exchange::find_again() {
    constexpr auto longest_boot = 4s;
    constexpr auto think = 100ms;
    const Request version{Op::Version};
    const LineSettings before = link_.line().value_or(LineSettings());
    std::vector<std::uint32_t> rates{before.baud, before.baud, baud_rates.front(), 9600};
    rates.insert(rates.end(), baud_rates.begin(), baud_rates.end());
    for (const TimePoint give_up = Clock::now() + longest_boot; Clock::now() < give_up;) {
        for (const std::uint32_t rate : rates) {
            if (!link_.is_open()) {
                co_await link_.reopen(longest_boot);
            }
            if (!link_.set_line({rate})) {
                continue;
            }
            decoder_.reset();
            restarted_ = false;
            send_filler(longest_frame);
            std::optional<Reply> reply;
            // A module's own USB port vanishes when it restarts.
            const auto error = co_await attempt(keep_result(try_ask(version, think), reply));
            if (error && error->code() != Errc::Gone) {
                throw Error(*error);
            }
            if (reply || restarted_) {
                restarted_ = false;
                co_return;
            }
        }
    }
    link_.set_line(before);
    throw Error(Errc::Timeout, "the module did not come back after its restart; switch it off and on");
}

Task<> Exchange::move_to(std::uint32_t rate) {
    if (rate != baud()) {
        co_await call(request::set_baud(rate));
        link_.set_line({rate});
        co_await find_again();
    }
}

Task<std::optional<Reply>> Exchange::try_ask(Request request, Duration think) {
    const Bytes frame = encode(request);
    const std::size_t most_bytes = request.op == Op::Stream ? longest_backlog : longest_frame;
    asked_ = std::move(request);
    reply_.reset();
    saw_damage_ = false;
    if (restarted_) {
        co_return std::nullopt;  // It has lost its settings, such as the power.
    }
    waiting_ = true;
    link_.send(frame);
    if (!co_await link_.until([this] { return reply_ || restarted_; }, think, most_bytes)) {
        while (!reply_ && decoder_.give_up()) {
            drain();
        }
    }
    waiting_ = false;
    co_return std::exchange(reply_, std::nullopt);
}

Error Exchange::no_reply() const {
    if (restarted_) {
        return restart_error();
    }
    if (saw_damage_) {
        return Error(Errc::Protocol, "the answer to request {} was damaged; check the cable", quoted(asked_));
    }
    return Error(Errc::Timeout, "the module did not answer request {}; check its power and cable", quoted(asked_));
}

Task<Reply> Exchange::ask_directly(Request request, Duration think) {
    if (auto reply = co_await try_ask(std::move(request), think)) {
        co_return *std::move(reply);
    }
    throw no_reply();
}

Task<Reply> Exchange::ask(Request request, Duration think) {
    if (request.op == asked_.op && request.echoed == 0) {
        const Request between{Op::Program};
        co_await ask_directly(between);
    }
    co_return co_await ask_directly(std::move(request), think);
}

Task<Bytes> Exchange::call(Request request, Duration think) {
    const Reply reply = co_await ask(std::move(request), think);
    co_return reply.value();
}

}  // namespace rfidd::mercury
