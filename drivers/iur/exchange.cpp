#include "drivers/iur/exchange.h"

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "drivers/iur/guesses.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

/// A line that is silent for this long is not in the middle of a frame.
constexpr Duration quiet_time = 100ms;
constexpr Duration detection_retry = 250ms;
/// Longer than a tag command may keep the reader busy at its factory settings.
constexpr Duration synchronise_patience = 2s;
/// In scan mode the reply may have to wait behind a line of text.
constexpr std::size_t detection_bytes = 96;
constexpr std::size_t usual_reply = 1024;
constexpr std::size_t longest_quote = 32;

/// The reply to these may already come from a new address.
bool may_readdress(Op op) {
    return op == Op::WriteConfig || op == Op::ResetConfig || op == Op::SystemReset || op == Op::ControllerReset;
}

/// Such a command may be refused for one block alone, of which Configuration keeps track.
bool names_block(Op op) {
    return op == Op::ReadConfig || op == Op::WriteConfig || op == Op::ResetConfig;
}

std::string command_name(std::string_view code) {
    return fmt::format("command {}", code);
}

Error quoting(const Reply& reply, Errc code, std::string_view text) {
    const ByteView data = ByteView(reply.data).first(std::min(reply.data.size(), longest_quote));
    const Bytes answer = Builder().u8(std::to_underlying(reply.status)).bytes(data);
    return Error(code, "{}; request {}, answer {}", text, reply.request, to_hex(answer, " "));
}

}  // namespace

Error Reply::error() const {
    const Error meaning = status_error(status, data);
    return quoting(*this, meaning.code(), meaning.what());
}

Error Reply::oddity() const {
    return quoting(*this, Errc::NotSupported, "the reader's firmware answers in a form that its manual does not give");
}

Exchange::Exchange(Link& link, Observations& seen, std::optional<std::uint8_t> address,
                   std::function<void()> on_bad_frame, std::function<void(ByteView)> on_text)
    : link_(link),
      seen_(seen),
      address_(address == any_address ? std::nullopt : address),
      decoder_({.frame = [this](const Frame& frame) { on_frame(frame); },
                .damaged =
                    [this, report = std::move(on_bad_frame)](Op op) {
                        damaged_ = damaged_ || op == last_op_;
                        report();
                    },
                .other = std::move(on_text)}) {}

bool Exchange::is_awaited(const Frame& frame) const {
    const Op op = frame.op == Op::SetOutputEcho ? Op::SetOutput : frame.op;
    if (!awaiting_ || op != last_op_ || (address_ && frame.address != *address_ && !may_readdress(op))) {
        return false;
    }
    const bool repeated_page =
        op == Op::Host && frame.status == Status::MoreData && std::ranges::equal(frame.data, last_page_);
    return !repeated_page;
}

void Exchange::on_frame(const Frame& frame) {
    last_reply_at_ = Clock::now();
    if (is_awaited(frame)) {
        awaiting_ = false;
        last_status_ = frame.status;
        if (last_op_ == Op::SetOutput) {
            seen_.note(guess::output_reply, frame.op == Op::SetOutput ? "72" : "71");
        }
        reply_ = Reply{frame.status, {frame.data.begin(), frame.data.end()}};
        last_page_ = frame.status == Status::MoreData ? reply_->data : Bytes();
    }
}

Task<> Exchange::send(const Request& request) {
    awaiting_ = false;
    if (const Duration left = last_reply_at_ + pause_ - Clock::now(); link_.line() && left > 0s) {
        co_await link_.pause(left);
    }
    // What began before the request is not its reply; and the reader cannot take one while it is sending.
    if (decoder_.pending() > 0) {
        co_await link_.until([this] { return decoder_.pending() == 0; }, 0s, std::max(usual_reply, decoder_.missing()));
        decoder_.flush();
    }
    last_op_ = request.op;
    reply_.reset();
    damaged_ = false;
    awaiting_ = true;
    const Bytes frame = encode(address_.value_or(any_address), request);
    decoder_.expect_echo(frame);
    link_.send(frame);
}

Task<bool> Exchange::probe(Duration patience) {
    // Its frame is the shortest there is. One byte more would start it with 02 00 08, which clears an EX10's database.
    const Request get_input{Op::GetInput};
    const bool found = co_await answers(get_input, patience);
    seen_.note(guess::echo, decoder_.has_seen_echo() ? "yes" : "no");
    co_return found;
}

Task<bool> Exchange::answers(Request request, Duration patience) {
    decoder_.flush();
    co_await send(request);
    if (!co_await link_.until([this] { return reply_.has_value(); }, patience, detection_bytes)) {
        decoder_.flush();
    }
    co_return reply_.has_value();
}

Task<> Exchange::synchronise() {
    return follow({contact()}, synchronise_patience);
}

Task<> Exchange::follow(std::vector<Contact> candidates, Duration patience) {
    const TimePoint give_up = Clock::now() + patience;
    do {
        for (const Contact& candidate : candidates) {
            if (candidate.line != link_.line()) {
                link_.set_line(*candidate.line);
            }
            address_ = candidate.address;
            if (co_await answers(request::detect_baud_rate(), detection_retry)) {
                co_return;
            }
        }
    } while (Clock::now() < give_up);
    throw Error(Errc::Timeout, "the reader does not answer; check its power and its cable");
}

Task<> Exchange::await_reply(Duration patience) {
    const TimePoint give_up = Clock::now() + patience;
    const auto answered = [this] { return reply_.has_value(); };
    bool quiet = false;
    do {
        const TimePoint before = link_.last_received();
        co_await link_.until(answered, quiet_time, usual_reply);
        quiet = !answered() && link_.last_received() == before;
        if (quiet) {
            decoder_.flush();
        }
    } while (!answered() && !(quiet && damaged_) && Clock::now() < give_up);
}

Task<Reply> Exchange::ask_directly(Request request, Duration think) {
    const bool has_more_pages = last_op_ == Op::Host && last_status_ == Status::MoreData;
    if (between_ && request.op != Op::GetInput && !has_more_pages) {
        co_await between_(request.op == Op::Host && last_op_ != Op::GetInput);
    }
    co_await send(request);
    co_await await_reply(think);
    // A reply that began in time can take seconds to end: the line may be slow, and 12 ms may pass between bytes.
    for (std::size_t before = SIZE_MAX;
         !reply_ && link_.line() && decoder_.missing() > 0 && decoder_.missing() < before;) {
        before = decoder_.missing();
        co_await await_reply({});
    }
    if (!reply_) {
        decoder_.flush();
    }
    if (!reply_) {
        const auto code = std::to_underlying(request.op);
        throw damaged_ ? Error(Errc::Protocol, "the reply to command 0x{:02X} was damaged; check the cable", code)
                       : Error(Errc::Timeout, "the reader did not answer command 0x{:02X}; check its power", code);
    }
    Reply reply = *std::move(reply_);
    reply_.reset();
    reply.request = quote_of(request);
    if (reply.status == Status::UnknownCommand && !names_block(request.op)) {
        seen_.lacks(command_name(code_of(request)), reply.error());
    }
    co_return reply;
}

Task<Reply> Exchange::ask(Request request, Duration think) {
    if (request.op == last_op_) {
        co_await ask_directly(request::detect_baud_rate());
    }
    co_return co_await ask_directly(std::move(request), think);
}

Task<Bytes> Exchange::demand(Request request, Duration think) {
    Reply reply = co_await ask(std::move(request), think);
    if (reply.status != Status::Ok && reply.status != Status::RfWarning) {
        throw reply.error();
    }
    co_return std::move(reply.data);
}

Error Exchange::no_report(const Request& request, const Reply& reply) {
    const bool is_odd = reply.status == Status::Ok;
    Error error = is_odd ? reply.oddity() : reply.error();
    if (!is_odd && !is_refusal(reply.status)) {
        return error;
    }
    seen_.lacks(command_name(code_of(request)), error);
    return Error(Errc::NotSupported, "{}", error.what());
}

bool Exchange::lacks(std::string_view code) const {
    return seen_.is_lacking(command_name(code));
}

}  // namespace rfidd::iur
