// Finding the reader, getting in step with it, and following it through a restart.

#include "drivers/ex10/exchange.h"
#include "drivers/ex10/wire/status.h"

namespace rfidd::ex10 {
namespace {

constexpr auto greeting_think = 250ms;
constexpr int greetings = 3;
/// A probe that may take this long is a last resort.
constexpr auto patient_probe = 500ms;
constexpr auto quick_reply = 100ms;
constexpr auto time_to_go_down = 300ms;
constexpr auto boot_patience = 15s;
constexpr std::size_t version_reply_bytes = 47;
constexpr std::size_t version_request_bytes = 13;

}  // namespace

Task<bool> Exchange::probe(Duration patience) {
    const Request version = request::plain(Opcode::Version);
    if (!link_.line()) {
        framing_ = framing();
    }
    slowness_ = patience >= patient_probe ? usual_think : slowness_;
    if (framing_ == Framing::Bare) {
        co_return co_await probe_bare(patience);
    }
    const auto encode = !framing_ ? encode_both : link_.line() ? encode_fresh_envelope : encode_envelope;
    co_return co_await probe_with(encode(version, address_), patience);
}

Task<bool> Exchange::probe_with(Bytes frames, Duration patience) {
    envelope_.reset();
    bare_.reset();
    await(request::plain(Opcode::Version));
    send(frames);
    co_return co_await link_.until([this] { return reply_.has_value(); }, patience, version_reply_bytes);
}

Task<bool> Exchange::probe_bare(Duration patience) {
    const Bytes version = encode_bare(request::plain(Opcode::Version));
    if (patience >= patient_probe) {
        if (!co_await probe_with(version, quick_reply)) {
            co_await fill_up_bare_frame();
        }
        if (reply_) {
            co_return true;
        }
    }
    if (co_await probe_with(version, patience)) {
        co_return true;
    }
    // To an Indy the request starts a register write. An empty message makes that register 0034, which is read-only.
    send(Bytes(2, 0));
    co_await link_.until({}, 0ms, 0);
    co_return false;
}

/// For a bare reader that does not give up on half a message, as noise or another family's probe leaves it.
Task<> Exchange::fill_up_bare_frame() {
    // Enough for all but an IUR's probe, which looks like 26 kB. What is left over waits for the next try.
    constexpr std::size_t most_missing = 1024;
    const LineSettings line = link_.line().value_or(LineSettings());
    const Bytes filler = bare_filler(std::min<std::size_t>(most_missing, 1100ms / line.time_for(1)));
    send(filler);
    co_await link_.pause(line.time_for(filler.size()) + frame_gap);
}

Task<std::optional<Reply>> Exchange::greet() {
    if (framing_ == Framing::Bare) {
        co_await link_.pause(frame_gap);
        bare_.reset();
    }
    const TimePoint start = Clock::now();
    auto reply = co_await try_ask(request::plain(Opcode::Version), greeting_think);
    if (reply) {
        note_line(Clock::now() - start);
    }
    co_return reply;
}

void Exchange::note_line(Duration greeting_time) {
    echo_.stop_learning();
    const auto line = link_.line();
    const Duration thought =
        greeting_time - (line ? line->time_for(version_request_bytes + version_reply_bytes) : Duration());
    observations_.note(guess::framing, name_of(framing()));
    observations_.note(guess::echo, echo_.was_heard() ? "yes" : "no");
    observations_.note(guess::reply_time, thought < quick_reply ? "under 100 ms" : fmt::format("{} ms", thought / 1ms));
}

Task<std::string> Exchange::synchronise() {
    for (int i = 1; i <= greetings; ++i) {
        if (!framing_ && !co_await probe(greeting_think)) {
            continue;
        }
        if (i == greetings && framing_ == Framing::Bare) {
            co_await fill_up_bare_frame();
        }
        if (const auto reply = co_await greet()) {
            if (!reply->ok()) {
                observations_.lacks("the firmware version", status_error(*reply));
            }
            co_return reply->ok() ? parse_text(reply->data) : std::string();
        }
    }
    throw no_reply();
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
    co_await ask_nice(request::plain(Opcode::Reset), reboot_command);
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
