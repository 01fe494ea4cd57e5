#include "tools/rfidsim/indy/reader.h"

#include <utility>

namespace rfidsim::indy {
namespace {

constexpr std::size_t frame_size = 8;
constexpr std::size_t most_queued_frames = 32;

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

Bytes serial_number_answer(std::string_view serial) {
    Bytes answer{static_cast<std::uint8_t>(2 + 2 * serial.size()), usb_string_descriptor};
    for (const char letter : serial) {
        append_le(answer, static_cast<unsigned char>(letter), 2);
    }
    return answer;
}

}  // namespace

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
    polled_.stop();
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
    if (frame[0] == control_frame) {
        obey_control(static_cast<FrameKind>(Cursor(frame).be16()));
    } else if (!running_) {
        obey(frame);
    } else {
        ++board_.counters.overlaps;
        if (ram_.queued.size() < most_queued_frames) {
            ram_.queued.push_back(std::move(frame));
        }
    }
}

void IndyReader::obey_control(FrameKind kind) {
    switch (kind) {
    case FrameKind::Cancel:
        ram_.queued.clear();
        if (running_) {
            end_command(MacError::None);
        }
        break;
    case FrameKind::SoftReset:
        board_.port.send(control_answer(kind));
        reboot();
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
        set_error(MacError::UnknownControl);
        ++board_.counters.bad_frames;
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
    } else if (kind == FrameKind::SerialNumber) {
        ++board_.counters.frames;
        board_.port.send(serial_number_answer(board_.serial));
    } else {
        complain();
    }
}

void IndyReader::read_register(Reg reg) {
    const auto value = ram_.registers.read(reg);
    set_error(value ? MacError::None : value.error());
    if (!value) {
        complain();
        return;
    }
    ++board_.counters.frames;
    Bytes answer;
    append_be(answer, std::to_underlying(FrameKind::Read), 2);
    append_le(answer, std::to_underlying(reg), 2);
    append_le(answer, *value, 4);
    board_.port.send(std::move(answer));
}

void IndyReader::write_register(Reg reg, std::uint32_t value) {
    ++board_.counters.frames;
    ++register_writes_;
    const bool follows_password = std::exchange(ram_.password_is_fresh, reg == Reg::AccessPassword);
    if (reg == Reg::Command) {
        const std::uint32_t password = follows_password ? ram_.registers[Reg::AccessPassword] : 0;
        start_command(static_cast<Command>(value), gen2::unless_zero(password));
    } else {
        set_error(ram_.registers.write(reg, value));
    }
}

void IndyReader::complain() {
    ++board_.counters.bad_frames;
    board_.port.send(Bytes(frame_size, 0xFF));
}

void IndyReader::set_error(MacError error) {
    ram_.registers.force(Reg::CurrentError, std::to_underlying(error));
    if (error != MacError::None) {
        ram_.registers.force(Reg::LastError, std::to_underlying(error));
    }
}

void IndyReader::start_command(Command command, gen2::Password password) {
    switch (command) {
    case Command::Inventory:
        ram_.registers.force(Reg::AmbientTemperature, ambient_celsius);
        ram_.registers.force(Reg::AmplifierTemperature, board_.overheated ? overheated_celsius : amplifier_celsius);
        start_tag_command(command, std::nullopt);
        break;
    case Command::Read:
    case Command::Write:
    case Command::Lock:
    case Command::Kill:
    case Command::BlockErase:
    case Command::BlockWrite:
        start_tag_command(command, Access(ram_.registers, command, password));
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
        set_error(MacError::UnknownCommand);  // only executable commands are answered (manual 4.2)
    }
}

MacError IndyReader::run_short_command(Command command) {
    const Registers& registers = ram_.registers;
    if (command == Command::OemWrite) {
        oem_memory_[registers[Reg::OemAddress]] = registers[Reg::OemData];
        ++board_.counters.flash_writes;
    } else if (command == Command::OemRead) {
        const auto stored = oem_memory_.find(registers[Reg::OemAddress]);
        board_.port.send(oem_packet(registers[Reg::OemAddress], stored == oem_memory_.end() ? 0 : stored->second));
    } else if (command == Command::SetPowerMode) {
        if (registers[Reg::PowerMode] > standby) {
            return MacError::BadPowerMode;
        }
        ram_.power_mode = registers[Reg::PowerMode];
    } else if (command == Command::ApplyProfile) {
        const unsigned profile = bits(registers[Reg::LinkProfile], 7, 0);
        if (profile > last_profile) {
            return MacError::BadProfile;
        }
        ram_.profile = profile;
    } else if (command == Command::SetFrequency && registers[Reg::FrequencyMode] == fixed_frequency_on) {
        if (registers[Reg::FrequencyKhz] < lowest_khz || registers[Reg::FrequencyKhz] > highest_khz) {
            return MacError::BadFrequency;
        }
        ram_.fixed_khz = registers[Reg::FrequencyKhz];
    }
    return MacError::None;
}

void IndyReader::start_tag_command(Command command, std::optional<Access> access) {
    set_error(MacError::None);
    board_.port.send(begin_packet(uptime(), command, bits(ram_.registers[Reg::Passes], 15, 0) == endless_passes));
    running_.emplace(TagCommand::Context{board_, ram_.registers, measurements_, booted_, pass_end_packets_},
                     std::move(access), [this](MacError status) { tag_command_finished(status); });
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

void IndyReader::abort() {
    if (inventorying() && abort_rest_ > 0ms) {
        resting_.start(abort_rest_, [] {});
    }
    if (running_ && abort_end_packet_) {
        end_command(MacError::None);
    }
    running_.reset();
    ram_.queued.clear();
    board_.port.send(control_answer(FrameKind::Abort));
}

}  // namespace rfidsim::indy
