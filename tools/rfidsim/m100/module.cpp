#include "tools/rfidsim/m100/module.h"

#include <utility>

#include <fmt/format.h>

#include "tools/rfidsim/m100/family.h"

namespace rfidsim::m100 {
namespace {

constexpr std::uint8_t most_idle_minutes = 30;
constexpr Duration scan_time_per_channel = 20ms;

bool uses_radio(Code code) {
    using enum Code;
    return std::ranges::count(std::array{Poll, PollRounds, Read, Write, Lock, Kill, Permalock}, code) != 0;
}

}  // namespace

std::string name_of(Code code) {
    return fmt::format("{:02X}", std::to_underlying(code));
}

Family family() {
    return {
        .name = "m100",
        .description = "MagicRF M100 or QM100 module, such as a YRM100 or an R200",
        .make = [](Board& board) -> std::unique_ptr<Reader> { return std::make_unique<Module>(board); },
    };
}

Module::Module(Board& board) : board_(board) {
    board_changed();
}

void Module::receive(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        if (deaf()) {
            return;
        }
        if (asleep_) {
            wake();
        } else if (const auto received = deframer_.push(byte, quirks_.envelope)) {
            if (received->good) {
                accept(received->frame);
            } else {
                reject();
            }
        }
    }
    gap_.start(quirks_.frame_wait, [this] {
        if (deframer_.abandon()) {
            reject();
        }
    });
}

void Module::reject() {
    ++board_.counters.bad_frames;
    if (waking_ || work_.running()) {
        return;
    }
    if (quirks_.on_bad_frame == OnBadFrame::Error) {
        send(failure(Error::UnknownCode));
    } else if (quirks_.on_bad_frame == OnBadFrame::Reset) {
        bite();
    }
}

void Module::accept(const Frame& request) {
    ++board_.counters.frames;
    if (std::ranges::count(factory_codes, std::to_underlying(request.code)) != 0) {
        ++factory_codes_;
    }
    const bool heard_in_polling =
        request.code == Code::PollRounds || request.code == Code::Stop || quirks_.obeys_while_polling;
    if (requests_to_lose_ != 0) {
        --requests_to_lose_;
    } else if (work_.running() || (poller_.running() && !heard_in_polling)) {
        ++board_.counters.overlaps;
    } else if (watchdog_ == name_of(request.code)) {
        watchdog_ = "off";
        bite();
    } else {
        serve(request);
    }
}

void Module::serve(const Frame& request) {
    const Code code = request.code;
    std::optional<Reply> reply;
    if (std::ranges::count(all_requests, code) == 0 || board_.refuses(name_of(code))) {
        ++unknown_codes_;
        reply = {failure(Error::UnknownCode)};
    } else {
        try {
            reply = uses_radio(code) ? use_radio(code, Cursor(request.parameters))
                                     : execute(code, Cursor(request.parameters));
        } catch (const BadParameter&) {
            reply = {failure(Error::BadParameter)};
        } catch (const Truncated&) {
            reply = {failure(Error::BadParameter)};
        }
    }
    if (!quirks_.only_radio_keeps_awake || uses_radio(code) || code == Code::SetSleepTime || code == Code::Idle) {
        count_idle_time();
    }

    const Duration least = std::max(quirks_.least_reply_time, std::exchange(waking_, false) ? quirks_.wake_time : 0ms);
    if (reply) {
        work_.start(std::max(board_.work_time(reply->time), least),
                    [this, code, due = *reply] { conclude(code, due); });
    }
}

std::optional<Reply> Module::use_radio(Code code, Cursor in) {
    switch (code) {
    case Code::Poll:
        require(in.empty());
        last_poll_ = board_.clock.now();
        poller_.poll_once();
        return std::nullopt;
    case Code::PollRounds: {
        require(in.u8() == std::to_underlying(Code::Poll));
        const std::uint64_t rounds = in.be16();
        require(in.empty() && (rounds != 0 || quirks_.zero_rounds_are_endless));
        poller_.poll(rounds != 0 ? rounds : std::numeric_limits<std::uint32_t>::max());
        return std::nullopt;
    }
    case Code::Read:
        return access_.read(in);
    case Code::Write:
        return access_.write(in);
    case Code::Lock:
        return access_.lock(in);
    case Code::Kill:
        return access_.kill(in);
    default:
        return access_.permalock(in);
    }
}

std::optional<Reply> Module::execute(Code code, Cursor in) {
    Reply reply{done(code)};
    Bytes& out = reply.frame.parameters;
    switch (code) {
    case Code::Information:
        out = {take_up_to(in, MakerText)};
        require(in.empty());
        append_text(out, text(static_cast<Text>(out[0])));
        break;
    case Code::GetRegion:
    case Code::GetSelect:
    case Code::GetQuery:
    case Code::GetChannel:
    case Code::GetPower:
    case Code::GetDemodulator:
        require(in.empty());
        out = look_up(code);
        break;
    case Code::ScanJammers:
    case Code::ScanRssi:
        require(in.empty());
        out = radio_.scan(code);
        reply.time = settings_.channel_count() * scan_time_per_channel;
        break;
    case Code::Pins:
        out = pins_.serve(in);
        break;
    case Code::Stop:
        require(in.empty());
        if (!poller_.running() && quirks_.idle_stop_is_silent) {
            return std::nullopt;
        }
        break;
    case Code::Sleep:
    case Code::Restart:
        require(in.empty());
        break;
    case Code::Idle: {
        const bool enters = take_up_to(in, 1) == 1;
        require(in.u8() == 1 && in.left() == 1);
        idle_minutes_ = take_up_to(in, most_idle_minutes);
        radio_.idle = enters;
        break;
    }
    case Code::Store:
        require(in.left() == 1);
        if (take_up_to(in, 1) == 1) {
            settings_.store();
        } else {
            settings_.erase();
        }
        break;
    case Code::Load:
        require(in.empty());
        settings_.load();
        break;
    default:
        settings_.set(code, in.rest());
        if (code == Code::SetBaud) {
            return std::nullopt;
        }
        if (code == Code::SetSleepTime) {
            out = settings_[code];
        } else if (code == Code::SetSelectMode && quirks_.mode_reply_is_0c) {
            reply.frame.code = Code::SetSelect;
        } else if (code == Code::SetCarrier) {
            radio_.rest();
        }
    }
    return reply;
}

Bytes Module::look_up(Code getter) const {
    switch (getter) {
    case Code::GetRegion:
        return settings_[Code::SetRegion];
    case Code::GetSelect:
        return settings_[Code::SetSelect];
    case Code::GetQuery:
        return settings_[Code::SetQuery];
    case Code::GetPower:
        return settings_[Code::SetPower];
    case Code::GetDemodulator:
        return settings_[Code::SetDemodulator];
    default:
        return {radio_.channel()};
    }
}

std::string Module::text(Text which) const {
    std::string hardware(model_of(quirks_.hardware).text);
    if (const std::size_t unit = hardware.find("dBm"); quirks_.odd_spelling && unit != std::string::npos) {
        hardware.replace(unit, 3, "dBM");
    }
    const std::array<std::string, 3> usual{hardware, quirks_.odd_spelling ? "V2.3.5X" : "V2.3.5", "MagicRf"};
    return texts_.at(which).value_or(usual.at(which));
}

/// Sends the reply, and does what can only be done around it.
void Module::conclude(Code code, const Reply& reply) {
    const Code obeyed = reply.frame.code;
    if (obeyed == Code::Stop && !quirks_.reads_follow_stop) {
        poller_.finish();
    }
    send(reply.frame, reply.answer);
    if (obeyed == Code::Stop) {
        poller_.finish();
    } else if (obeyed == Code::SetSelect || obeyed == Code::SetSelectMode) {
        access_.selected_at = board_.clock.now();
    } else if (obeyed == Code::Sleep) {
        fall_asleep();
    } else if (obeyed == Code::Restart) {
        reboot();
    }
    if (watchdog_ == "after:" + name_of(code)) {
        watchdog_ = "off";
        bite();
    }
}

void Module::send(const Frame& frame, Answer answer) {
    board_.port.send(encode(frame, quirks_.envelope), answer);
}

/// Starts the minutes of commands 1D and 04 afresh. They start once more if they run out while it is at work.
void Module::count_idle_time() {
    const auto count = [this](Timer& timer, unsigned minutes, const std::function<void()>& action) {
        timer.stop();
        if (minutes != 0) {
            timer.start(minutes * 1min, [this, action] {
                if (poller_.running() || work_.running()) {
                    count_idle_time();
                } else {
                    action();
                }
            });
        }
    };
    count(sleep_, settings_[Code::SetSleepTime][0], [this] { fall_asleep(); });
    count(idle_, idle_minutes_, [this] { radio_.idle = true; });
}

/// What both sleep and a reset end.
void Module::drop_work() {
    work_.stop();
    sleep_.stop();
    idle_.stop();
    poller_.abort();
    deframer_.abandon();
    settings_.forget();
    pins_.reset();
    radio_.idle = false;
    radio_.rest();
    idle_minutes_ = 0;
    last_poll_.reset();
}

void Module::fall_asleep() {
    drop_work();
    asleep_ = true;
}

void Module::wake() {
    asleep_ = false;
    waking_ = true;
    requests_to_lose_ = quirks_.lost_on_waking;
    count_idle_time();
}

void Module::restart() {
    ++board_.counters.reboots;
    drop_work();
    settings_.restart();
    asleep_ = waking_ = false;
    requests_to_lose_ = 0;
    count_idle_time();
}

void Module::reboot() {
    restart();
    boot_.start(quirks_.restart_time.value_or(board_.work_time(boot_time)), [] {});
}

/// The watchdog's reset. Error 05 is its only sign.
void Module::bite() {
    ++watchdog_resets_;
    restart();
    boot_.start(quirks_.hang_time, [this] { send(failure(Error::Watchdog)); });
}

}  // namespace rfidsim::m100
