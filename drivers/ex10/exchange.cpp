#include "drivers/ex10/exchange.h"

#include <utility>

#include "drivers/ex10/wire/status.h"
#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {
namespace {

/// A silence that ends a bare frame. It is taken to clear the reader's receiver too.
constexpr auto frame_gap = 120ms;
constexpr auto greeting_think = 250ms;
constexpr int greetings = 3;
constexpr auto time_to_go_down = 300ms;
constexpr auto boot_patience = 15s;
constexpr std::size_t version_reply_bytes = 47;
constexpr std::size_t usual_reply_bytes = 256;

}  // namespace

Exchange::Exchange(Link& link, std::uint8_t address, Hooks hooks)
    : link_(link), address_(address), hooks_(std::move(hooks)) {}

void Exchange::receive(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        if (framing_ != Framing::Bare) {
            take(envelope_.push(byte), Framing::Envelope);
        }
        if (framing_ != Framing::Envelope) {
            take(bare_.push(byte), Framing::Bare);
        }
    }
}

void Exchange::take(Decoded decoded, Framing framing) {
    if (decoded == Decoded::Nothing) {
        return;
    }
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
    if (is_awaited(reply)) {
        framing_ = framing;
        waiting_ = false;
        reply_ = std::move(reply);
    } else {
        hooks_.unasked(reply);
    }
}

bool Exchange::is_awaited(const Reply& reply) const {
    const bool lists_tags = reply.ok() && (reply.opcode == Opcode::Inventory || reply.opcode == Opcode::ReadDatabase);
    return waiting_ && reply.opcode == last_sent_ && (!lists_tags || TagList::parse(reply.data));
}

void Exchange::await(Opcode opcode) {
    last_sent_ = opcode;
    waiting_ = true;
    reply_.reset();
    saw_nak_ = false;
    saw_damage_ = false;
}

Decoder& Exchange::decoder() {
    return framing() == Framing::Bare ? static_cast<Decoder&>(bare_) : envelope_;
}

Task<bool> Exchange::probe(Duration patience) {
    const Request version = request::plain(Opcode::Version);
    Builder both;
    framing_ = Framing::Envelope;
    if (link_.line()) {
        // The bare form goes first: its receiver would take the envelope for the start of a very long message, while
        // the envelope's starts afresh at SOH.
        framing_.reset();
        both.bytes(encode_bare(version));
    }
    both.bytes(encode_envelope(version, address_));
    envelope_.reset();
    bare_.reset();
    await(Opcode::Version);
    link_.send(both.view());
    co_return co_await link_.until([this] { return reply_.has_value(); }, patience, version_reply_bytes);
}

Task<std::optional<Reply>> Exchange::greet() {
    if (framing_ == Framing::Bare) {
        co_await link_.pause(frame_gap);
        bare_.reset();
    }
    co_return co_await try_ask(request::plain(Opcode::Version), greeting_think);
}

Task<std::string> Exchange::synchronise() {
    for (int i = 0; i < greetings; ++i) {
        if (!framing_ && !co_await probe(greeting_think)) {
            continue;
        }
        if (const auto reply = co_await greet()) {
            co_return reply->ok() ? parse_text(reply->data) : std::string();
        }
    }
    throw no_reply();
}

Task<std::optional<Reply>> Exchange::try_ask(Request request, Duration think) {
    if (Clock::now() - link_.last_received() >= frame_gap) {
        bare_.reset();
    }
    await(request.opcode);
    link_.send(framing() == Framing::Bare ? encode_bare(request) : encode_envelope(request, address_));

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
    if (request.printed_length && framing() == Framing::Bare) {
        // The reader may have had no use for the padding.
        co_await link_.pause(frame_gap);
    }
    co_return std::exchange(reply_, std::nullopt);
}

Error Exchange::no_reply() const {
    if (saw_nak_ || saw_damage_) {
        return Error(Errc::Protocol, "{}: {}; check the cable and its shielding", name_of(last_sent_),
                     saw_nak_ ? "the reader could not read the request (NAK)" : "the reply was damaged");
    }
    return Error(Errc::Timeout, "{}: the reader did not answer; check its power and its cable", name_of(last_sent_));
}

Task<> Exchange::separate(Opcode next, Duration think) {
    if (next == last_sent_ && next != Opcode::Version && !co_await try_ask(request::plain(Opcode::Version), think)) {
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

Task<Reply> Exchange::ask_verified(Request request, Duration think, unsigned tries) {
    Reply reply = co_await ask(request, think);
    if (!reply.ok()) {
        co_return reply;
    }
    Reply again = co_await ask_until_answered(request, think, tries);
    if (again.ok() && again.data != reply.data) {
        throw mismatch_error(request.opcode);
    }
    co_return again;
}

void Exchange::move_to(const Contact& contact) {
    if (contact.line && contact.line != link_.line()) {
        link_.set_line(*contact.line);
    }
    address_ = contact.address;
}

Task<bool> Exchange::answers_at(Contact contact) {
    move_to(contact);
    co_return co_await greet() || co_await greet();
}

Task<> Exchange::restart(Contact next) {
    (co_await ask(request::plain(Opcode::Reset))).value();
    move_to(next);
    co_await await_return(boot_patience);
}

Task<> Exchange::knock(Duration patience, bool& answered) {
    co_await link_.pause(time_to_go_down);
    // A reader that has restarted knows nothing of the old connection, even if it never closed it.
    if (!link_.line()) {
        co_await link_.reopen(patience);
    }
    answered = (co_await greet()).has_value();
}

Task<> Exchange::await_return(Duration patience) {
    const TimePoint give_up = Clock::now() + patience;
    for (bool answered = false; !answered;) {
        if (Clock::now() >= give_up) {
            throw Error(Errc::Timeout, "the reader did not come back after its restart; check its power");
        }
        if (!link_.is_open()) {
            co_await link_.reopen(give_up - Clock::now());
        }
        const auto error = co_await attempt(knock(give_up - Clock::now(), answered));
        if (error && error->code() != Errc::Gone) {
            throw Error(*error);
        }
    }
}

}  // namespace rfidd::ex10
