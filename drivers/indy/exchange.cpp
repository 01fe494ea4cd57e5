#include "drivers/indy/exchange.h"

#include <utility>

namespace rfidd::indy {
namespace {

constexpr auto register_patience = 500ms;
constexpr auto begin_patience = 500ms;
constexpr auto cancel_patience = 500ms;
/// How late an inventory may end, beyond its dwell time.
constexpr auto dwell_margin = 500ms;
constexpr std::size_t longest_outcome = 64 << 10;
constexpr std::size_t most_unasked_items = 4096;
/// The depth of the reader's queue is not documented. Its manual sends ten frames in a row.
constexpr std::size_t reads_per_batch = 12;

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
        begun_ = begin->command;
    } else if (const auto* end = std::get_if<End>(&item); end != nullptr && running_ && begun_) {
        ended_ = end->status;
        running_ = false;
        decoder_.expect(Decoder::Expect::Registers);
    } else if (const auto* answer = std::get_if<RegisterValue>(&item);
               answer != nullptr && answers_.size() < most_unasked_items) {
        answers_.push_back(*answer);
    } else if (auto* serial = std::get_if<SerialNumber>(&item)) {
        serial_ = std::move(serial->text);
    } else if (std::holds_alternative<Complaint>(item)) {
        complained_ = true;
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
    if (complained_) {
        throw Error(Errc::Protocol, "the reader did not understand a frame, and answered with eight FF");
    }
}

Task<> Exchange::await_answers(std::size_t count) {
    const bool answered = co_await link_.until([&] { return answers_.size() >= count || complained_; },
                                               register_patience, count * frame_size);
    check_undisturbed();
    if (!answered) {
        throw Error(Errc::Timeout, "the reader did not answer a register read; check its power and cable");
    }
}

Task<std::uint32_t> Exchange::read(Reg reg) {
    answers_.clear();
    link_.send(read_frame(reg));
    co_await await_answers(1);
    if (answers_.front().reg != reg) {
        throw Error(Errc::Protocol, "the reader answered for another register than {:04X}", std::to_underlying(reg));
    }
    co_return answers_.front().value;
}

Task<std::string> Exchange::serial_number() {
    // Not every firmware answers this, so a register read marks the end of the wait.
    serial_.reset();
    answers_.clear();
    decoder_.expect(Decoder::Expect::SerialNumber);
    link_.send(Builder().bytes(control_frame(Control::SerialNumber)).bytes(read_frame(Reg::CurrentError)).view());
    const bool answered = co_await link_.until([this] { return !answers_.empty(); }, register_patience, 256);
    decoder_.expect(Decoder::Expect::Registers);
    complained_ = false;
    if (!answered) {
        throw Error(Errc::Timeout, "the reader fell silent when asked for its serial number");
    }
    co_return serial_.value_or("");
}

Task<> Exchange::transact(const Bytes& frames, const std::vector<RegisterValue>& expected) {
    answers_.clear();
    link_.send(frames);
    co_await await_answers(expected.size());
    for (std::size_t i = 0; i < expected.size(); ++i) {
        if (answers_[i].reg != expected[i].reg || answers_[i].value != expected[i].value) {
            throw Error(
                Errc::Protocol,
                "register {:04X} does not hold what was written: the line is noisy, or the reader has restarted",
                std::to_underlying(expected[i].reg));
        }
    }
}

Task<> Exchange::apply(const Setup& setup, Check check) {
    const bool everything = std::exchange(shadow_in_doubt_, false) || check == Check::Everything;
    Builder frames;
    std::vector<RegisterValue> expected;
    const auto holds = [this](const Assignment& wanted) {
        const auto known = shadow_.find({wanted.reg, wanted.page});
        return known != shadow_.end() && known->second == wanted.value;
    };
    const auto put = [&](const Assignment& wanted) {
        if (!holds(wanted)) {
            frames.bytes(write_frame(wanted.reg, wanted.value));
            shadow_[{wanted.reg, wanted.page}] = wanted.value;
        }
        frames.bytes(read_frame(wanted.reg));
        expected.push_back({wanted.reg, wanted.value});
    };
    for (const Assignment& wanted : setup) {
        // A reader that restarts says nothing, and is then at 30 dBm with no Select. This register gives it away.
        const bool is_canary = wanted.reg == Reg::Data && wanted.page == 0;
        if (!everything && !is_canary && holds(wanted)) {
            continue;
        }
        if (const auto chooser = page_register(wanted.reg); chooser && !holds({*chooser, wanted.page})) {
            put({*chooser, wanted.page});
        }
        put(wanted);
        if (expected.size() >= reads_per_batch) {
            co_await transact(std::exchange(frames, {}), std::exchange(expected, {}));
        }
    }
    if (!expected.empty()) {
        co_await transact(frames, expected);
    }
}

void Exchange::write_blind(Reg reg, std::uint32_t value) {
    link_.send(write_frame(reg, value));
    shadow_in_doubt_ = true;  // Nothing shows whether the frame went to the right address.
}

Task<std::uint32_t> Exchange::write_raw(Reg reg, std::uint32_t value) {
    shadow_.clear();
    link_.send(write_frame(reg, value));
    co_return co_await read(Reg::CurrentError);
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

Task<Exchange::Outcome> Exchange::run(MacCommand command, Duration think, ByteView prologue) {
    start(command, prologue);
    const auto spoilt = [&] { return complained_ || noisy_ || (begun_ && *begun_ != std::to_underlying(command)); };
    if (co_await link_.until([&] { return begun_ || spoilt(); }, begin_patience)) {
        co_await link_.until([&] { return ended_ || spoilt(); }, think, longest_outcome);
    }
    check_undisturbed();
    if (spoilt()) {
        throw Error(Errc::Protocol, "the reader's answer to command {:02X} was garbled", std::to_underlying(command));
    }
    if (!ended_) {
        throw Error(Errc::Timeout, "the reader did not {} command {:02X}", begun_ ? "finish" : "answer",
                    std::to_underlying(command));
    }
    co_return Outcome{std::move(tags_), *ended_};
}

Task<std::uint32_t> Exchange::stream(MacCommand command, Duration dwell, std::function<void(Outcome::Tag&)> on_tag,
                                     std::function<bool()> stop) {
    const auto over = [this] { return ended_ || complained_; };
    streaming_ = command;
    on_tag_ = std::move(on_tag);
    const std::shared_ptr<void> stop_streaming(nullptr, [this](void* /*none*/) { streaming_.reset(); });
    start(command, {});
    if (co_await link_.until([this] { return begun_ || complained_; }, begin_patience) &&
        begun_ == std::to_underlying(command)) {
        // Packets that the line has not carried yet may still be queued in the reader when the dwell time is over.
        if (!co_await link_.pause(dwell, [&] { return over() || stop(); })) {
            co_await link_.until([&] { return over() || stop(); }, dwell_margin, longest_outcome);
        }
        if (!over() && stop()) {
            // An abort is surer, but the reader may need seconds of rest after one.
            link_.send(control_frame(Control::Cancel));
            co_await link_.until(over, cancel_patience, longest_outcome);
        }
    }
    check_undisturbed();
    if (!ended_) {
        throw Error(Errc::Timeout, "the reader did not {} its inventory", begun_ ? "end" : "begin");
    }
    co_return *ended_;
}

}  // namespace rfidd::indy
