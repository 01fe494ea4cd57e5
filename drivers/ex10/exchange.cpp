#include "drivers/ex10/exchange.h"

#include <utility>

#include "drivers/ex10/wire/status.h"
#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {
namespace {

constexpr std::size_t usual_reply_bytes = 256;
/// Half of it is still far more than an adapter holds a byte back.
constexpr auto slow_thought = 200ms;

bool is_harmless_to_repeat(Opcode opcode) {
    return opcode != Opcode::Reset && opcode != Opcode::ResetConfig && opcode != Opcode::ReadDatabase;
}

}  // namespace

Exchange::Exchange(Link& link, std::uint8_t address, Observations& observations, Hooks hooks)
    : link_(link), address_(address), observations_(observations), hooks_(std::move(hooks)) {}

void Exchange::send(ByteView bytes) {
    echo_.expect(bytes);
    link_.send(bytes);
}

void Exchange::receive(ByteView bytes) {
    if (decoder().progress(last_sent_) == 0) {
        frame_began_ = link_.last_received();
    }
    const auto decode = [this](std::uint8_t byte) {
        if (framing_ != Framing::Bare) {
            take(envelope_.push(byte), Framing::Envelope);
        }
        if (framing_ != Framing::Envelope) {
            take(bare_.push(byte), Framing::Bare);
        }
    };
    for (const std::uint8_t byte : bytes) {
        echo_.push(byte, decode);
    }
}

void Exchange::take(Decoded decoded, Framing framing) {
    if (decoded == Decoded::Nothing) {
        return;
    }
    const TimePoint began = std::exchange(frame_began_, link_.last_received());
    if (decoded == Decoded::Damage) {
        // While both decoders listen, each takes the other's frames for noise.
        if (framing_) {
            saw_damage_ = true;
            hooks_.damage();
        }
        return;
    }
    // FF may be a broadcast. The reply to a change of address may come from the new one.
    if (framing == Framing::Envelope && envelope_.address() != address_ && address_ != factory_address &&
        last_sent_ != Opcode::WriteConfig && last_sent_ != Opcode::ResetConfig) {
        return;
    }
    if (decoded == Decoded::Nak) {
        // It may be about noise that came before the request, so the wait goes on.
        saw_nak_ = true;
        return;
    }
    Reply reply = framing == Framing::Envelope ? envelope_.reply() : bare_.reply();
    const bool fits = is_awaited(reply);
    if (fits) {
        thought_ = began - asked_at_;
    }
    if (fits && began >= earliest_reply_) {
        framing_ = framing;
        waiting_ = false;
        reply.request = last_quoted_;
        reply_ = std::move(reply);
    } else {
        hooks_.unasked(reply);
    }
}

bool Exchange::is_awaited(const Reply& reply) const {
    const bool lists_tags = reply.ok() && (reply.opcode == Opcode::Inventory || reply.opcode == Opcode::ReadDatabase);
    return waiting_ && reply.opcode == last_sent_ && (!lists_tags || TagList::parse(reply.data));
}

bool Exchange::shows_strays_by_time(Opcode next) const {
    return next == last_sent_ && (next == Opcode::Inventory || next == Opcode::ReadTag) && quickest_ >= slow_thought;
}

void Exchange::await(const Request& request) {
    earliest_reply_ = shows_strays_by_time(request.opcode) ? Clock::now() + *quickest_ / 2 : TimePoint();
    thought_.reset();
    last_sent_ = request.opcode;
    last_quoted_ = request.quoted();
    waiting_ = true;
    reply_.reset();
    saw_nak_ = false;
    saw_damage_ = false;
}

Decoder& Exchange::decoder() {
    return framing() == Framing::Bare ? static_cast<Decoder&>(bare_) : envelope_;
}

Task<std::optional<Reply>> Exchange::try_ask(Request request, Duration think) {
    if (Clock::now() - link_.last_received() >= frame_gap) {
        bare_.reset();
    }
    think += slowness_;
    await(request);
    const Bytes frame = framing() == Framing::Bare ? encode_bare(request) : encode_envelope(request, address_);
    const auto line = link_.line();
    asked_at_ = Clock::now() + (line ? line->time_for(frame.size()) : Duration());
    send(frame);

    // A list of tags can take a minute to arrive. Only the reply itself earns more time, so that babble does not.
    std::size_t received = 0;
    while (!co_await link_.until([this] { return reply_.has_value(); }, think, usual_reply_bytes)) {
        const std::size_t progress = decoder().progress(request.opcode);
        if (progress <= std::exchange(received, progress)) {
            saw_damage_ = saw_damage_ || progress > 0;
            break;
        }
        think = frame_gap;
    }
    waiting_ = false;
    // A frame that was passed over counts if no other came, so a reader that can be quick is misjudged only once.
    // The version does not, since the late reply to a probe may have been taken for it.
    if (thought_ && request.opcode != Opcode::Version) {
        quickest_ = std::min(*thought_, quickest_.value_or(*thought_));
    }
    if (request.printed_length && framing() == Framing::Bare) {
        // The reader may have had no use for the padding.
        co_await link_.pause(frame_gap);
    }
    co_return std::exchange(reply_, std::nullopt);
}

Error Exchange::no_reply() const {
    if (saw_nak_ || saw_damage_) {
        return Error(Errc::Protocol, "{}: {}; check the cable and its shielding (request {}, answer {})",
                     name_of(last_sent_), saw_nak_ ? "the reader could not read the request" : "the reply was damaged",
                     last_quoted_, saw_nak_ ? "NAK" : "unreadable");
    }
    return Error(Errc::Timeout, "{}: the reader did not answer; check its power and its cable (request {}, no answer)",
                 name_of(last_sent_), last_quoted_);
}

Task<> Exchange::separate(Opcode next, Duration think) {
    const bool is_needed = next == last_sent_ && next != Opcode::Version && !shows_strays_by_time(next);
    if (is_needed && !co_await try_ask(request::plain(Opcode::Version), think)) {
        throw no_reply();
    }
}

Task<Reply> Exchange::ask(Request request, Duration think) {
    co_await separate(request.opcode, think);
    auto reply = co_await try_ask(std::move(request), think);
    if (!reply) {
        throw no_reply();
    }
    co_return *std::move(reply);
}

Task<Reply> Exchange::ask_until_answered(Request request, Duration think, unsigned tries) {
    Reply reply = co_await ask(request, think);
    while (reply.status == Status::NoTag && --tries > 0) {
        reply = co_await ask(request, think);
    }
    co_return reply;
}

Task<Reply> Exchange::ask_verified(Request request) {
    Reply reply = co_await ask(request);
    if (!reply.ok()) {
        co_return reply;
    }
    Reply again = co_await ask(request);
    if (again.ok() && again.data != reply.data) {
        throw mismatch_error(request.opcode);
    }
    co_return again;
}

Task<std::optional<Reply>> Exchange::try_nice(Request request, std::string_view what, Duration think) {
    // Noise can bring a refusal about too, but not so often.
    constexpr int refusals = 3;
    for (int tries = 1; !observations_.is_lacking(what); ++tries) {
        co_await separate(request.opcode);
        auto reply = co_await try_ask(request, think);
        if (reply && (reply->ok() || reply->lacks_continuous_mode())) {
            co_return reply;
        }
        const Error cause = reply ? status_error(*reply) : no_reply();
        const std::string_view way = reply ? "with a status" : saw_nak_ ? "with the envelope's NAK" : "by silence";
        // Silence is a refusal only from a reader that answers other requests.
        if (!reply && (saw_damage_ || (!saw_nak_ && !is_harmless_to_repeat(request.opcode)) ||
                       !co_await try_ask(request::plain(Opcode::Version), usual_think))) {
            throw Error(cause);
        }
        if (tries == refusals) {
            observations_.note(guess::refusal, way);
            observations_.lacks(what, cause);
        }
    }
    co_return std::nullopt;
}

Task<Reply> Exchange::ask_nice(Request request, std::string_view what, Duration think) {
    auto reply = co_await try_nice(std::move(request), what, think);
    if (!reply) {
        throw lack_of(what);
    }
    co_return *std::move(reply);
}

Error Exchange::lack_of(std::string_view what) const {
    return Error(Errc::NotSupported, "this reader lacks {}: {}", what, observations_.lacking().at(std::string(what)));
}

}  // namespace rfidd::ex10
