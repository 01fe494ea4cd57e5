#include "tools/rfidsim/iur/reader.h"

#include <utility>

#include "tools/rfidsim/iur/family.h"

namespace rfidsim::iur {
namespace {

constexpr Duration boot_time = 300ms;     // manual 7.2
constexpr Duration rf_reset_time = 15ms;  // manual 7.5

/// The control byte of the reply. Table 190 gives Set Output another than the request's.
Command echoed(Command command, ReplyLayout layout) {
    return command == Command::SetOutput && layout == ReplyLayout::Other ? Command{0x71} : command;
}

}  // namespace

Family family() {
    return {.name = "iur",
            .description = "Pepperl+Fuchs IUR-F800",
            .line = {38400, Parity::Even},
            .address = 0,
            .serial = "1A2B3C4D",
            .custom_tag_state = chip::first_state(),
            .make = [](Board& board) -> std::unique_ptr<Reader> { return std::make_unique<Firmware>(board); }};
}

Firmware::Firmware(Board& board)
    : board_(board),
      config_(board, variant_),
      settings_(decode_settings(config_)),
      interfaces_(decode_interfaces(config_.eeprom())),
      time_(board.clock, settings_),
      io_(board.clock, settings_),
      air_(board, settings_, variant_),
      host_(board, settings_, variant_, air_, io_),
      buffer_(board, settings_, variant_),
      notifier_(board, settings_, variant_, buffer_),
      auto_read_(board, settings_, variant_, air_, io_, time_,
                 [this](std::shared_ptr<DataSet> set) { deliver(std::move(set)); }),
      idle_line_(board.clock),
      working_(board.clock),
      booting_(board.clock) {
    board.field.check_custom = chip::check_state;
    board_changed();
}

void Firmware::receive(ByteView bytes) {
    if (!(board_.port.is_tcp() ? interfaces_.lan_enabled : interfaces_.serial_enabled)) {
        return;
    }
    for (const std::uint8_t byte : bytes) {
        handle(receiver_.push(byte));
    }
    if (receiver_.idle()) {
        idle_line_.stop();
    } else {
        idle_line_.start(Receiver::byte_timeout, [this] { handle(receiver_.expire()); });
    }
}

void Firmware::reboot() {
    working_.stop();
    restart(Reset::System);
    time_.clear();
}

void Firmware::drained() {
    if (!booting_.running()) {
        auto_read_.update();
    }
}

void Firmware::handle(Receiver::Event event) {
    if (event != Receiver::Event::Frame) {
        board_.counters.bad_frames += event == Receiver::Event::BadFrame ? 1 : 0;
        return;
    }
    ++board_.counters.frames;
    const Request& request = receiver_.request();
    if (!request.is_for(board_.address)) {
        return;
    }
    if (working_.running() || booting_.running()) {
        ++board_.counters.overlaps;
        return;
    }

    // A request that changes the address is still answered from the old one.
    const unsigned address = board_.address;
    const Reply reply = answer(request);
    const Bytes frame = encode_reply(address, echoed(request.command, variant_.reply_layout), reply);
    previous_command_ = request.command;
    working_.start(std::max(board_.work_time(reply.time), reply.air_time), [this, frame, mark = reply.answer] {
        board_.port.send(frame, mark);
        if (reset_after_reply_ == Reset::System && board_.port.is_tcp()) {
            board_.port.vanish(restart_time(Reset::System));
        }
        if (reset_after_reply_ != Reset::None) {
            restart(reset_after_reply_);
        }
    });
}

Reply Firmware::answer(const Request& request) {
    if (request.command != Command::Host) {
        host_.drop_pages();
    }
    try {
        require(request.fits_rx_buffer(), Status::LengthError);
        require_fit_for(request, condition_);
        require(!board_.refuses(command_name(request.command)), Status::UnknownCommand);
        Cursor data(request.data);
        return execute(request.command, data);
    } catch (const Refusal& refusal) {
        return {refusal.status};
    } catch (const Truncated&) {
        return {Status::LengthError};
    }
}

Reply Firmware::execute(Command command, Cursor& request) {
    switch (command) {
    case Command::DetectBaudRate:
        require(only_byte(request) == 0, Status::RangeError);
        return {};
    case Command::ControllerReset:
        require_end(request);
        reset_after_reply_ = Reset::Controller;
        return {};
    case Command::SystemReset:
        require(only_byte(request) == 0, Status::RangeError);
        reset_after_reply_ = Reset::System;
        return {};
    case Command::ReaderInfo:
        return pick_record(board_, command, request, reader_info(board_, identity()));
    case Command::Diagnostic:
        return pick_record(board_, command, request, diagnostics(board_, variant_, condition_));
    case Command::RfReset:
        require_end(request);
        air_.interrupt();
        return {.time = rf_reset_time};
    case Command::RfOutput:
        return switch_rf(request);
    case Command::SetOutput:
        return io_.set_output(request);
    case Command::GetInput:
        return io_.get_input(request);
    case Command::ReadConfig:
        return config_.read(request);
    case Command::WriteConfig:
        return configured(config_.write(request, previous_command_ == Command::Login));
    case Command::ResetConfig:
        return configured(config_.reset(request));
    case Command::LockRegion:
        return config_.lock_region(request);
    case Command::Login:
        return config_.login(request);
    case Command::WriteAesKey:
        return configured(config_.write_aes_key(request));
    case Command::WriteAccessKey:
        return configured(config_.write_access_key(request));
    case Command::SetTimer:
        return time_.set_timer(request);
    case Command::GetTimer:
        return time_.get_timer(request);
    case Command::SetDate:
        return set_date(request);
    case Command::GetDate:
        return time_.get_date(request);
    case Command::Host:
    case Command::HostEpc:
        require(!auto_read_.engaged(), Status::NotAvailable);
        return host_.execute(command, request);
    case Command::ReadBuffer:
    case Command::BufferInfo:
    case Command::ClearBuffer:
    case Command::InitializeBuffer:
        return execute_buffer_command(command, request);
    }
    return {Status::UnknownCommand};
}

Reply Firmware::execute_buffer_command(Command command, Cursor& request) {
    const std::size_t wanted = command == Command::ReadBuffer ? request.be16() : 0;
    require_end(request);
    require(settings_.buffers(), Status::NotAvailable);
    if (command == Command::BufferInfo) {
        return buffer_.info();
    }
    if (command == Command::InitializeBuffer) {
        buffer_.initialize();
        auto_read_.forget_tags();
        return {};
    }
    require(settings_.mode == Mode::Buffered, Status::NotAvailable);
    return command == Command::ReadBuffer ? buffer_.read(wanted) : buffer_.clear();
}

Reply Firmware::switch_rf(Cursor& request) {
    constexpr unsigned maintain_host_mode = 0x80;
    const unsigned output = only_byte(request);
    const unsigned antenna = output & ~maintain_host_mode;
    require(antenna <= antenna_count, Status::RangeError);
    if (antenna == 0) {
        air_.host_switches_off();
    }
    auto_read_.pause(antenna == 0 || has(output, maintain_host_mode));
    if (antenna != 0) {
        air_.switch_on(antenna);
    }
    if (auto_read_.engaged() && !auto_read_.reading()) {
        air_.switch_off();
    }
    return {};
}

Reply Firmware::set_date(Cursor& request) {
    Reply reply = time_.set_date(request);
    if (settings_.buffers()) {
        buffer_.suspend();
    }
    return reply;
}

Reply Firmware::configured(Reply reply) {
    apply_config();
    return reply;
}

Identity Firmware::identity() const {
    return {parse_device_id(board_.serial), settings_.fcc_region, config_.region_locked(), interfaces_,
            variant_.tx_buffer_size};
}

void Firmware::apply_config() {
    const Settings old = std::exchange(settings_, decode_settings(config_));
    if (!operational(condition_)) {
        settings_.mode = Mode::Host;
    }
    board_.address = settings_.address;
    if (settings_.mode != old.mode) {
        auto_read_.halt();
        notifier_.halt();
        buffer_.initialize();
        air_.wake_and_switch_off();
    } else if (settings_.filter.valid_time != old.filter.valid_time) {
        auto_read_.forget_tags();
    }
    if (!booting_.running()) {
        auto_read_.update();
        notifier_.update();
    }
}

Duration Firmware::restart_time(Reset reset) const {
    const std::chrono::milliseconds extra(reset == Reset::System ? variant_.restart_extra_ms : 0);
    return board_.work_time(boot_time) + extra;
}

void Firmware::restart(Reset reset) {
    ++board_.counters.reboots;
    reset_after_reply_ = Reset::None;
    previous_command_.reset();
    receiver_ = {};
    auto_read_.halt();
    notifier_.halt();
    buffer_.initialize();
    host_.drop_pages();
    io_.release_outputs();
    air_.restart();

    config_.restart(reset == Reset::System || variant_.controller_reset == ControllerReset::Reloads);
    if (reset == Reset::System) {
        if (condition_ == Condition::EepromChecksum) {
            condition_ = Condition::Ok;
        }
        config_.activate_password();
        interfaces_ = decode_interfaces(config_.eeprom());
        board_.line = interfaces_.line;
    }
    booting_.start(restart_time(reset), [this] { apply_config(); });
    apply_config();
}

void Firmware::deliver(std::shared_ptr<DataSet> set) {
    if (settings_.buffers()) {
        buffer_.push(std::move(set));
        notifier_.wake();
    } else if (settings_.scan.to_serial_port) {
        board_.port.send(encode_scan_line(*set, settings_, variant_.scan_pc));
        ++board_.counters.reads_sent;
    }
}

}  // namespace rfidsim::iur
