#include "drivers/m100/exchange.h"

#include "drivers/m100/guesses.h"

namespace rfidd::m100 {
namespace {

constexpr std::size_t longest_frame = 136;
constexpr auto longest_stop = 2s;

Error no_reply(const Request& request) {
    return Error(Errc::Timeout, "the reader did not answer (request {}); check its power and cable", request.quoted());
}

}  // namespace

void Exchange::receive(ByteView bytes) {
    decoder_.feed(bytes);
    take_frames();
}

void Exchange::take_frames() {
    while (const auto frame = decoder_.next()) {
        envelope_ = envelope_.value_or(frame->envelope);
        try {
            frame->envelope == envelope_ ? take(*frame) : note_damage();
        } catch (const Error&) {
            note_damage();
        }
    }
    if (decoder_.take_damage()) {
        note_damage();
    }
}

void Exchange::take(const Frame& frame) {
    const std::uint8_t status = frame.code == Code::Failure ? Cursor(frame.parameters).u8() : 0;
    if (frame.is_notification) {
        const std::optional<TagRead> tag = parse_notification(frame.parameters);
        tag ? hear(&*tag) : note_damage();
    } else if (status == WatchdogReset) {
        note_restart();
    } else if (request_ && !reply_ && answers(frame, *request_)) {
        reply_ = Reply::parse(frame, *request_);
        if (request_->code == Code::SetSelectMode && !reply_->error) {
            observations_.note(guess::mode_reply, frame.code == Code::SetSelect ? "0C" : "12");
        }
    } else if (status == EmptyRound) {
        hear(nullptr);
    } else if (status == NoFreeChannel) {
        ++mishaps_;
        listener().fault(FaultKind::Noise, status_error({.request = "27", .error = status}).what());
        hear(nullptr);
    }
}

void Exchange::hear(const TagRead* tag) {
    ++heard_;
    if (*hearer_) {
        (*hearer_)(tag);
    }
}

void Exchange::note_damage() {
    ++mishaps_;
    listener().bad_frame();
}

void Exchange::note_restart() {
    has_restarted_ = true;
    listener().rebooted();
}

void Exchange::throw_if_restarted() const {
    if (has_restarted_) {
        throw Error(Errc::Timeout, "the reader has restarted; check its power supply, which must bear peaks of 0.4 A");
    }
}

/// A frame that was cut may hold back good ones behind it, until the line falls quiet.
Task<bool> Exchange::wait(std::function<bool()> done, Duration think) {
    if (!co_await link_.until(done, think, longest_frame)) {
        while (!done() && decoder_.give_up()) {
            take_frames();
        }
    }
    co_return done();
}

/// Any frame will do, since a module that was left polling may send nothing but its rounds. One that has slept loses
/// its first request, so each envelope goes twice. These requests have 8 bytes, which keeps an Indy in step.
Task<bool> Exchange::probe(Duration patience) {
    constexpr int requests = 2 * envelopes.size();
    const auto is_heard = [this] { return envelope_.has_value(); };
    envelope_.reset();
    for (int i = 0; i < requests && !is_heard(); ++i) {
        link_.send(encode(envelopes.at(i % envelopes.size()), request::information(Information::Hardware)));
        if (i + 1 < requests) {
            co_await link_.pause(patience / 2 / (requests - 1), is_heard);
        }
    }
    co_return co_await wait(is_heard, patience / 2);
}

Task<std::string> Exchange::synchronise() {
    const Request request = request::information(Information::Hardware);
    if (!envelope_) {
        co_await probe(usual_think);
    }
    if (!envelope_) {
        throw no_reply(request);
    }
    observations_.note(guess::envelope, fmt::format("{:02X} and {:02X}", envelope_->start, envelope_->end));
    std::optional<Reply> reply;
    // After sleep or a restart it is the second or third request that is answered.
    for (const Duration think : {200ms, 200ms, 200ms, 1000ms}) {
        has_restarted_ = false;
        co_await stop();
        const bool stop_was_answered = reply_.has_value();
        send(request);
        if (co_await wait([this] { return reply_ || has_restarted_; }, think)) {
            reply = reply_;
        }
        if (reply && !reply->error && !has_restarted_) {
            observations_.note(guess::idle_stop, stop_was_answered ? "yes" : "no");
            break;
        }
    }
    if (!reply) {
        throw no_reply(request);
    }
    co_return parse_information(reply->value());
}

void Exchange::send(const Request& request) {
    request_ = request;
    reply_.reset();
    link_.send(encode(envelope_.value_or(envelopes.front()), request));
}

Task<std::optional<Reply>> Exchange::try_ask(Request request, Duration think) {
    throw_if_restarted();
    send(request);
    co_await wait([this] { return reply_ || has_restarted_; }, think);
    request_.reset();
    if (!reply_) {
        throw_if_restarted();
    }
    co_return std::exchange(reply_, std::nullopt);
}

Task<Reply> Exchange::ask(Request request, Duration think) {
    std::optional<Reply> reply = co_await try_ask(request, think);
    if (!reply) {
        throw no_reply(request);
    }
    co_return std::move(*reply);
}

Task<> Exchange::order(Request request) {
    const Reply reply = co_await ask(std::move(request));
    if (reply.value() != Bytes{0}) {
        throw Error(Errc::ReaderFault, "the reader did not obey (request {}, answer {})", reply.request,
                    to_hex(reply.data, " "));
    }
}

/// One refusal or silence may be a damaged request. A module that is silent to everything lacks nothing.
Task<std::optional<Bytes>> Exchange::try_nice(Request request, std::string_view what) {
    for (bool is_last = false; !observations_.is_lacking(what); is_last = true) {
        const std::optional<Reply> reply = co_await try_ask(request);
        if (reply && !reply->error) {
            co_return reply->data;
        }
        if (!reply) {
            co_await ask(request::information(Information::Hardware));
        }
        if (is_last) {
            observations_.lacks(what, reply ? status_error(*reply) : no_reply(request));
        }
    }
    co_return std::nullopt;
}

Task<Bytes> Exchange::ask_nice(Request request, std::string_view what, Duration think) {
    const Reply reply = co_await ask(std::move(request), think);
    if (reply.error == UnknownCode) {
        observations_.lacks(what, status_error(reply));
    }
    co_return reply.value();
}

Task<bool> Exchange::next_of_rounds(Duration think, std::function<bool()> done) {
    const std::uint64_t before = heard_;
    const auto is_refused = [this] { return reply_ && reply_->error; };
    co_await wait([&] { return heard_ != before || has_restarted_ || is_refused() || (done && done()); }, think);
    throw_if_restarted();
    if (is_refused()) {
        throw status_error(*reply_);
    }
    co_return heard_ != before;
}

/// Rounds that were under way still arrive, and an idle module may refuse, or not answer at all.
Task<> Exchange::stop(Duration quiet) {
    const bool was_polling = request_ && request_->code == Code::Rounds;
    bool was_refused = false;
    for (const TimePoint give_up = Clock::now() + longest_stop; Clock::now() < give_up;) {
        const std::uint64_t before = heard_;
        send({Code::Stop});
        co_await wait([this] { return reply_.has_value(); }, quiet);
        if (was_polling && reply_ && reply_->error) {
            if (std::exchange(was_refused, true)) {
                throw status_error(*reply_);
            }
        } else if (heard_ == before || (reply_ && !reply_->error)) {
            co_return;
        }
    }
    throw Error(Errc::Timeout, "the reader goes on reading tags although told to stop (request 28); cut its power");
}

/// Only the code of this request is known, so the module may well restart before it replies.
Task<> Exchange::restart(std::string_view what) {
    constexpr auto time_to_start = 500ms;
    send({Code::Restart});
    if (co_await link_.pause(time_to_start, [this] { return reply_ && reply_->error; })) {
        observations_.lacks(what, status_error(*reply_));
        throw status_error(*reply_);
    }
}

}  // namespace rfidd::m100
