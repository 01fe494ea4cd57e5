#include "drivers/indy/exchange.h"

#include <utility>

#include "drivers/indy/wire/status.h"

namespace rfidd::indy {
namespace {

constexpr auto error_patience = 100ms;
constexpr auto begin_patience = 500ms;
constexpr auto cancel_patience = 500ms;
/// MTI warns that the end packet may come much later.
constexpr auto slow_cancel_patience = 500ms;
/// How late an inventory may end, beyond its dwell time.
constexpr auto dwell_margin = 500ms;
constexpr std::size_t longest_outcome = 64 << 10;
constexpr std::size_t most_unasked_items = 4096;

}  // namespace

void Exchange::receive(ByteView bytes) {
    bytes_received_ += bytes.size();
    if (aborting_ && abort_watcher_.feed(bytes)) {
        abort_answered_ = Clock::now();
    }
    decoder_.feed(bytes);
    while (std::optional<Item> item = decoder_.next()) {
        handle(*item);
    }
}

void Exchange::handle(Item& item) {
    if (auto* read = std::get_if<TagRead>(&item)) {
        Outcome::Tag tag{std::move(*read)};
        if (streaming_ == MacCommand::Inventory) {
            on_tag_(tag);
        } else if (streaming_) {
            tags_ = {std::move(tag)};
        } else if (tags_.size() < most_unasked_items) {
            tags_.push_back(std::move(tag));
        }
    } else if (auto* access = std::get_if<Access>(&item); access != nullptr && !tags_.empty() && !tags_.back().access) {
        tags_.back().access = std::move(*access);
        if (streaming_) {
            on_tag_(tags_.back());
        }
    } else if (const auto* begin = std::get_if<Begin>(&item); begin != nullptr && running_ && !begun_) {
        begun_ = *begin;
    } else if (const auto* end = std::get_if<End>(&item); end != nullptr && running_ && begun_) {
        ended_ = *end;
        running_ = false;
        decoder_.expect(Decoder::Expect::Registers);
    } else if (const auto* answer = std::get_if<RegisterValue>(&item);
               answer != nullptr && answers_.size() < most_unasked_items) {
        answers_.push_back(*answer);
        cancelled_ = false;
    } else if (auto* serial = std::get_if<SerialNumber>(&item)) {
        serial_ = std::move(serial->text);
    } else if (std::holds_alternative<Complaint>(item)) {
        if (std::exchange(cancelled_, false)) {
            observations_.note(guess::cancel, "it ends it, and brings eight FF if it comes too late");
        } else {
            ++complaints_;
        }
    } else {
        // Noise, or a packet out of place. An access packet that follows may be another tag's.
        if (streaming_) {
            tags_.clear();
        }
        noisy_ = true;
        if (!aborting_) {
            on_noise_();
        }
    }
}

void Exchange::check_undisturbed() const {
    if (complaints_ > 0) {
        throw Error(Errc::Protocol, "the reader did not understand a frame, and answered with eight FF");
    }
}

void Exchange::start(MacCommand command, ByteView prologue) {
    check_undisturbed();
    begun_.reset();
    ended_.reset();
    tags_.clear();
    noisy_ = false;
    running_ = true;
    decoder_.expect(Decoder::Expect::Packets);
    shadow_in_doubt_ = shadow_in_doubt_ || !prologue.empty();
    link_.send(Builder().bytes(prologue).bytes(command_frame(command)).view());
}

/// Only a command that the firmware has is answered (manual 4.2). For another, the error register stands in.
Task<bool> Exchange::await_begin() {
    const std::size_t before = bytes_received_;
    if (co_await link_.until([this] { return begun_ || complaints_ > 0; }, begin_patience) ||
        bytes_received_ != before) {
        co_return begun_.has_value();
    }
    answers_.clear();
    decoder_.expect(Decoder::Expect::Registers);
    link_.send(read_frame(Reg::CurrentError));
    if (co_await link_.until([this] { return !answers_.empty(); }, error_patience) && !begun_ &&
        answers_.front().reg == Reg::CurrentError && is_unknown_command(answers_.front().value)) {
        running_ = false;
        ended_ = End{.status = answers_.front().value};
        observations_.note(guess::unknown_command, "nothing, but register 0005 has the error");
    }
    co_return begun_.has_value();
}

Error Exchange::unfinished(MacCommand command) const {
    return Error(Errc::Timeout, "the reader did not {} command {:02X} (request {}, {})", begun_ ? "finish" : "answer",
                 std::to_underlying(command), to_hex(command_frame(command), " "),
                 begun_ ? "answer with no end packet" : "no answer");
}

Task<Exchange::Outcome> Exchange::run(MacCommand command, Duration think, ByteView prologue) {
    start(command, prologue);
    const auto spoilt = [&] {
        return complaints_ > 0 || noisy_ || (begun_ && begun_->command != std::to_underlying(command));
    };
    if (co_await await_begin()) {
        co_await link_.until([&] { return ended_ || spoilt(); }, think, longest_outcome);
    }
    check_undisturbed();
    if (spoilt()) {
        throw Error(Errc::Protocol, "the reader's answer to command {:02X} was garbled", std::to_underlying(command));
    }
    if (!ended_) {
        throw unfinished(command);
    }
    if (begun_ && is_unknown_command(ended_->status)) {
        observations_.note(guess::unknown_command, "a begin packet, and an end packet with the error");
    }
    co_return Outcome{std::move(tags_), ended_->status,
                      std::chrono::milliseconds(begun_ ? ended_->ms - begun_->ms : 0)};
}

/// An abort is surer, but the reader may need seconds of rest after one.
Task<> Exchange::cancel(TimePoint end_of_dwell) {
    const auto over = [this] { return ended_ || complaints_ > 0; };
    if (!observations_.is_lacking(cancel_frame)) {
        cancelled_ = true;
        link_.send(control_frame(Control::Cancel));
        if (co_await link_.until(over, cancel_patience, longest_outcome)) {
            if (!observations_.ways().contains(guess::cancel.name)) {
                observations_.note(guess::cancel, "it ends it promptly");
            }
            slow_cancels_ = 0;
            co_return;
        }
        end_of_dwell = std::max(end_of_dwell, Clock::now() + slow_cancel_patience);
    }
    const Duration rest = std::max<Duration>(end_of_dwell - Clock::now(), 0ms) + dwell_margin;
    // Once may be noise.
    if (co_await link_.until(over, rest, longest_outcome) && ended_ && ++slow_cancels_ == 2) {
        observations_.note(guess::cancel, "it ends it late, or not at all");
        observations_.lacks(cancel_frame, Error(Errc::NotSupported,
                                                "the inventory went on (request 40 01, no answer in half a second)"));
    }
}

Task<std::uint32_t> Exchange::stream(MacCommand command, Duration dwell, std::function<void(Outcome::Tag&)> on_tag,
                                     std::function<bool()> stop) {
    const auto over = [this] { return ended_ || complaints_ > 0; };
    streaming_ = command;
    on_tag_ = std::move(on_tag);
    const std::shared_ptr<void> stop_streaming(nullptr, [this](void* /*none*/) { streaming_.reset(); });
    start(command, {});
    if (co_await await_begin() && begun_ && begun_->command == std::to_underlying(command)) {
        const TimePoint end_of_dwell = Clock::now() + dwell;
        // Packets that the line has not carried yet may still be queued in the reader when the dwell time is over.
        if (!co_await link_.pause(dwell, [&] { return over() || stop(); })) {
            co_await link_.until([&] { return over() || stop(); }, dwell_margin, longest_outcome);
        }
        if (!over() && stop()) {
            co_await cancel(end_of_dwell);
        }
    }
    check_undisturbed();
    if (!ended_) {
        throw unfinished(command);
    }
    co_return ended_->status;
}

}  // namespace rfidd::indy
