#include "tools/rfidsim/indy/reader.h"

#include <utility>

#include <fmt/format.h>

namespace rfidsim::indy {
namespace {

constexpr std::size_t frame_size = 8;
constexpr std::size_t most_queued_frames = 32;
constexpr Duration slow_cancel_time = 1s;

constexpr std::uint8_t control_frame = 0x40;
constexpr std::uint8_t usb_string_descriptor = 0x03;

constexpr std::uint32_t fixed_frequency_on = 0x101;
constexpr std::uint32_t lowest_khz = 840'000;
constexpr std::uint32_t highest_khz = 960'000;
constexpr std::uint32_t last_profile = 3;
constexpr std::uint32_t standby = 1;

constexpr std::uint32_t ambient_celsius = 27;
constexpr std::uint32_t amplifier_celsius = 36;
constexpr std::uint32_t overheated_celsius = 95;

/// The request, then its complement three times.
Bytes control_answer(FrameKind kind) {
    Bytes answer;
    append_be(answer, std::to_underlying(kind), 2);
    while (answer.size() < frame_size) {
        append_be(answer, ~std::uint64_t{std::to_underlying(kind)}, 2);
    }
    return answer;
}

Bytes complaint() {
    return Bytes(frame_size, 0xFF);
}

Bytes serial_number_answer(std::string_view serial) {
    Bytes answer{static_cast<std::uint8_t>(2 + 2 * serial.size()), usb_string_descriptor};
    for (const char letter : serial) {
        append_le(answer, static_cast<unsigned char>(letter), 2);
    }
    return answer;
}

}  // namespace

std::string name_of(Reg reg) {
    return fmt::format("{:04X}", std::to_underlying(reg));
}

std::string name_of(Command command) {
    return fmt::format("{}:{:02X}", name_of(Reg::Command), std::to_underlying(command));
}

std::string name_of(FrameKind kind) {
    return fmt::format("{:02X}:{:02X}", std::to_underlying(kind) >> 8, std::to_underlying(kind) & 0xFF);
}

/// There is no framing and no time-out: every eighth byte ends a frame (manual 4).
void IndyReader::receive(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        if (resting_.running() || ram_.in_boot_loader) {
            return;
        }
        ram_.fifo.push_back(byte);
        if (ram_.fifo.size() == frame_size) {
            take_frame(std::exchange(ram_.fifo, {}));
        }
    }
}

void IndyReader::reboot() {
    running_.reset();
    resting_.stop();
    if (quirks_.restart_time > 0ms) {
        resting_.start(quirks_.restart_time, [] {});
    }
    polled_.stop();
    registers_.power_up();
    ram_ = {};
    booted_ = board_.clock.now();
    ++board_.counters.reboots;
}

void IndyReader::drained() {
    if (running_) {
        running_->drained();
    }
}

void IndyReader::take_frame(Bytes frame) {
    const auto kind = static_cast<FrameKind>(Cursor(frame).be16());
    if (frame[0] == control_frame) {
        obey_control(kind);
        return;
    }
    if (!running_) {
        obey(frame);
        return;
    }
    ++board_.counters.overlaps;
    if (quirks_.busy_frames == BusyFrames::AnswerReads && kind == FrameKind::Read) {
        obey(frame);
    } else if (quirks_.busy_frames == BusyFrames::Complain) {
        board_.port.send(complaint());
    } else if (quirks_.busy_frames != BusyFrames::Drop && ram_.queued.size() < most_queued_frames) {
        ram_.queued.push_back(std::move(frame));
    }
}

void IndyReader::obey_control(FrameKind kind) {
    if (board_.refuses(name_of(kind))) {
        refuse_control();
        return;
    }
    switch (kind) {
    case FrameKind::Cancel:
        cancel();
        break;
    case FrameKind::SoftReset:
        soft_reset();
        break;
    case FrameKind::Abort:
        abort();
        break;
    case FrameKind::Pause:
    case FrameKind::Resume:
        if (running_) {
            running_->pause(kind == FrameKind::Pause);
        }
        break;
    case FrameKind::BootLoader:
        reboot();
        ram_.in_boot_loader = true;
        break;
    default:
        refuse_control();
        return;
    }
    ++board_.counters.frames;
}

void IndyReader::obey(ByteView frame) {
    Cursor cursor(frame);
    const auto kind = static_cast<FrameKind>(cursor.be16());
    const auto reg = static_cast<Reg>(cursor.le16());
    if (kind == FrameKind::Read) {
        read_register(reg);
    } else if (kind == FrameKind::Write) {
        write_register(reg, cursor.le32());
    } else if (kind == FrameKind::SerialNumber && !board_.refuses(name_of(kind))) {
        ++board_.counters.frames;
        board_.port.send(serial_number_answer(board_.serial));
    } else {
        complain();
    }
}

void IndyReader::read_register(Reg reg) {
    const auto value =
        board_.refuses(name_of(run_of(reg))) ? std::unexpected(MacError::BadRegister) : registers_.read(reg);
    if (reg == Reg::CurrentError) {
        registers_.force(reg, std::to_underlying(MacError::None));
    }
    set_error(value ? MacError::None : value.error());
    ++(value ? board_.counters.frames : board_.counters.bad_frames);
    if (value) {
        answer_read(reg, *value);
    } else if (quirks_.unknown_register == UnknownRegister::Complaint) {
        board_.port.send(complaint());
    } else if (quirks_.unknown_register != UnknownRegister::Silence) {
        answer_read(reg, quirks_.unknown_register == UnknownRegister::Zero ? 0 : 0xFFFFFFFF);
    }
}

void IndyReader::answer_read(Reg reg, std::uint32_t value) {
    Bytes answer;
    append_be(answer, std::to_underlying(FrameKind::Read), 2);
    append_le(answer, std::to_underlying(reg), 2);
    append_le(answer, value, 4);
    board_.port.send(std::move(answer));
}

void IndyReader::write_register(Reg reg, std::uint32_t value) {
    ++board_.counters.frames;
    ++register_writes_;
    last_written_ = reg;
    const bool follows_password = std::exchange(ram_.password_is_fresh, reg == Reg::AccessPassword);
    if (reg == Reg::Command) {
        const std::uint32_t password =
            follows_password || quirks_.password_is_kept ? registers_[Reg::AccessPassword] : 0;
        start_command(static_cast<Command>(value), gen2::unless_zero(password));
    } else {
        set_error(board_.refuses(name_of(run_of(reg))) ? MacError::BadRegister : registers_.write(reg, value));
    }
}

void IndyReader::complain() {
    ++board_.counters.bad_frames;
    board_.port.send(complaint());
}

void IndyReader::refuse_control() {
    ++board_.counters.bad_frames;
    set_error(MacError::UnknownControl);
}

void IndyReader::set_error(MacError error) {
    if (error != MacError::None || !quirks_.error_stays_until_read) {
        registers_.force(Reg::CurrentError, std::to_underlying(error));
    }
    if (error != MacError::None) {
        registers_.force(Reg::LastError, std::to_underlying(error));
    }
}

void IndyReader::refuse_command(Command command) {
    if (quirks_.unknown_command_has_packets) {
        board_.port.send(begin_packet(uptime(), command, false));
        end_command(MacError::UnknownCommand);
    } else {
        set_error(MacError::UnknownCommand);  // only executable commands are answered (manual 4.2)
    }
}

void IndyReader::start_command(Command command, gen2::Password password) {
    if (board_.refuses(name_of(command))) {
        refuse_command(command);
        return;
    }
    switch (command) {
    case Command::Inventory:
        registers_.force(Reg::AmbientTemperature, ambient_celsius);
        registers_.force(Reg::AmplifierTemperature, board_.overheated ? overheated_celsius : amplifier_celsius);
        start_tag_command(command, std::nullopt);
        break;
    case Command::Read:
    case Command::Write:
    case Command::Lock:
    case Command::Kill:
    case Command::BlockErase:
    case Command::BlockWrite:
        start_tag_command(command, Access(registers_, quirks_, command, password));
        break;
    case Command::OemWrite:
    case Command::OemRead:
    case Command::SetPowerMode:
    case Command::CarrierOff:
    case Command::ApplyProfile:
    case Command::SetFrequency:
        // These begin and end in the same millisecond (manual 5.2), before the next frame is looked at.
        board_.port.send(begin_packet(uptime(), command, false));
        end_command(run_short_command(command));
        break;
    default:
        refuse_command(command);
    }
}

MacError IndyReader::run_short_command(Command command) {
    if (command == Command::OemWrite) {
        oem_memory_[registers_[Reg::OemAddress]] = registers_[Reg::OemData];
        ++board_.counters.flash_writes;
    } else if (command == Command::OemRead) {
        const auto stored = oem_memory_.find(registers_[Reg::OemAddress]);
        board_.port.send(oem_packet(registers_[Reg::OemAddress], stored == oem_memory_.end() ? 0 : stored->second));
    } else if (command == Command::SetPowerMode) {
        if (registers_[Reg::PowerMode] > standby) {
            return MacError::BadPowerMode;
        }
        ram_.power_mode = registers_[Reg::PowerMode];
    } else if (command == Command::ApplyProfile) {
        const unsigned profile = bits(registers_[Reg::LinkProfile], 7, 0);
        if (profile > last_profile) {
            return MacError::BadProfile;
        }
        ram_.profile = profile;
    } else if (command == Command::SetFrequency && registers_[Reg::FrequencyMode] == fixed_frequency_on) {
        if (registers_[Reg::FrequencyKhz] < lowest_khz || registers_[Reg::FrequencyKhz] > highest_khz) {
            return MacError::BadFrequency;
        }
        ram_.fixed_khz = registers_[Reg::FrequencyKhz];
    } else if (command == Command::SetFrequency && quirks_.command_unpins_frequency) {
        ram_.fixed_khz = 0;
    }
    return MacError::None;
}

void IndyReader::start_tag_command(Command command, std::optional<Access> access) {
    set_error(MacError::None);
    board_.port.send(begin_packet(uptime(), command, bits(registers_[Reg::Passes], 15, 0) == endless_passes));
    running_.emplace(TagCommand::Context{board_, registers_, quirks_, empty_selects_, booted_}, std::move(access),
                     [this](MacError status) { tag_command_finished(status); });
}

void IndyReader::end_command(MacError status) {
    running_.reset();
    set_error(status);
    board_.port.send(end_packet(uptime(), status));
}

void IndyReader::tag_command_finished(MacError status) {
    if (inventorying() && status == MacError::None) {
        polled_.start(300ms, [] {});
    }
    end_command(status);
    while (!running_ && !ram_.queued.empty()) {
        const Bytes frame = std::move(ram_.queued.front());
        ram_.queued.pop_front();
        obey(frame);
    }
}

void IndyReader::cancel() {
    ram_.queued.clear();
    if (running_ && quirks_.cancel == Cancel::Slow) {
        running_->wind_down(slow_cancel_time);
    } else if (running_) {
        end_command(MacError::None);
    } else if (quirks_.cancel == Cancel::ComplainsIfLate) {
        board_.port.send(complaint());
    }
}

void IndyReader::soft_reset() {
    if (quirks_.soft_reset == SoftReset::Answered) {
        board_.port.send(control_answer(FrameKind::SoftReset));
    }
    if (quirks_.soft_reset != SoftReset::Ignored) {
        reboot();
    }
}

void IndyReader::abort() {
    if (inventorying() && quirks_.abort_rest > 0ms) {
        resting_.start(quirks_.abort_rest, [] {});
    }
    if (running_ && quirks_.abort_end_packet) {
        end_command(MacError::None);
    }
    running_.reset();
    ram_.queued.clear();
    board_.port.send(control_answer(FrameKind::Abort));
}

}  // namespace rfidsim::indy
