#include "tools/rfidsim/ex10/reader.h"

#include <algorithm>
#include <utility>

#include "tools/rfidsim/ex10/access.h"
#include "tools/rfidsim/ex10/family.h"

namespace rfidsim::ex10 {
namespace {

constexpr std::uint8_t broadcast_address = 0xFF;
constexpr std::uint8_t continuous_mode_off = 0x01;
constexpr std::size_t database_capacity = 1000;

// The manual gives no times but the inventory's.
constexpr Duration command_time = 1ms;
constexpr Duration flash_time = 20ms;
constexpr Duration boot_time = 500ms;
/// Only silence can end a broken bare frame.
constexpr Duration bare_frame_gap = 50ms;
/// A pty hands a long frame over in pieces, which a busy machine can hold far apart.
constexpr std::size_t long_frame = 1024;
constexpr Duration long_frame_gap = 2s;

Reply text_reply(std::string text, Cursor arguments) {
    require(arguments.empty());
    text.resize(text_size, ' ');
    return {.data = {text.begin(), text.end()}};
}

Block take_block(Cursor& arguments) {
    const std::uint8_t number = arguments.u8();
    require(number < block_count);
    return static_cast<Block>(number);
}

bool addresses_a_tag(Command command) {
    return command == Command::ReadTag || command == Command::WriteTag || command == Command::WriteEpc ||
           command == Command::KillTag;
}

Answer answer_to(Command command, Status status) {
    if (status == Status::Nak || status == Status::NoTag) {
        return Answer::Other;
    }
    if (command == Command::WriteTag || command == Command::WriteEpc) {
        return Answer::Write;
    }
    return command == Command::KillTag ? Answer::Kill : Answer::Other;
}

}  // namespace

Family family() {
    return {
        .name = "ex10",
        .description = "EX10-based reader with the SOH/STX envelope",
        .line = factory_line,
        .address = factory_address,
        .serial = "EX10SIM000000001",
        .make = [](Board& board) -> std::unique_ptr<Reader> { return std::make_unique<Mainboard>(board); },
    };
}

Mainboard::Mainboard(Board& board) : board_(board), database_(database_capacity) {
    board_changed();
}

void Mainboard::receive(ByteView bytes) {
    if (boot_.running()) {
        return;
    }
    for (const std::uint8_t byte : bytes) {
        if (auto request = deframer_.push(byte)) {
            accept(std::move(*request));
        }
    }
    if (deframer_.framing == Framing::Bare) {
        gap_.start(deframer_.unfinished() >= long_frame ? long_frame_gap : bare_frame_gap,
                   [this] { deframer_.abandon(); });
    }
}

void Mainboard::reboot() {
    ++board_.counters.reboots;
    work_.stop();
    scan_.stop();
    serving_.reset();
    last_poll_.reset();
    deframer_.abandon();
    database_.clear();
    updater_.abandon();
    radio_.rf = RfSwitch::Auto;
    adopt_line();
    boot_.start(board_.work_time(boot_time), [this] { keep_scanning(); });
}

void Mainboard::accept(Request request) {
    const unsigned address = request.address.value_or(address_);
    const bool addressed = address == address_ || (quirks_.broadcast && address == broadcast_address);
    if (!addressed) {
        return;
    }
    ++(deframer_.has_right_length(request) ? board_.counters.frames : board_.counters.bad_frames);
    if (serving_) {
        ++board_.counters.overlaps;
        return;
    }
    serving_ = request.command;
    const Duration time = std::min(answer_time(request, Status::Ok), answer_time(request, Status::NoTag));
    work_.start(time, [this, time, accepted = std::move(request)] { serve(accepted, time); });
}

/// How long after the request an answer with that status leaves.
Duration Mainboard::answer_time(const Request& request, Status status) const {
    if (quirks_.absent_time && status == Status::NoTag && addresses_a_tag(request.command)) {
        return *quirks_.absent_time;
    }
    // The read rate is kept by how many tags fit in an inventory, which must then take its time.
    const bool keeps_rate = request.command == Command::Inventory && board_.read_rate != 0;
    return keeps_rate ? time_for(request) : board_.work_time(time_for(request));
}

Duration Mainboard::time_for(const Request& request) const {
    switch (request.command) {
    case Command::Inventory:
        return command_time + rom_.inventory_time();
    case Command::ReadTag:
    case Command::WriteTag:
    case Command::WriteEpc:
    case Command::KillTag:
    case Command::Vswr:
        return air_time;
    case Command::WriteBlock:
    case Command::DefaultBlock:
    case Command::Firmware:
        return flash_time;
    default:
        return command_time;
    }
}

void Mainboard::serve(const Request& request, Duration spent) {
    Reply reply;
    try {
        require(deframer_.has_right_length(request));
        reply = execute(request.command, Cursor(request.arguments));
    } catch (const Refused&) {
        reply = {Status::Nak};
    } catch (const Truncated&) {
        reply = {Status::Nak};
    }
    const Duration rest = answer_time(request, reply.status) - spent;
    if (addresses_a_tag(request.command) && rest > 0s) {
        work_.start(rest, [this, command = request.command, reply] { conclude(command, reply); });
    } else {
        conclude(request.command, reply);
    }
}

void Mainboard::conclude(Command command, const Reply& reply) {
    serving_.reset();
    naks_ += reply.status == Status::Nak ? 1 : 0;
    send(command, reply, answer_to(command, reply.status));

    if (std::exchange(restart_due_, false)) {
        if (board_.port.is_tcp()) {
            board_.port.vanish(board_.work_time(boot_time));
        }
        reboot();
    } else if (quirks_.line_change_at_once) {
        adopt_line();
    }
    keep_scanning();
}

Reply Mainboard::execute(Command command, Cursor arguments) {
    switch (command) {
    case Command::Reset:
        require(arguments.empty());
        restart_due_ = true;
        return {};
    case Command::Version:
        return text_reply(version_, arguments);
    case Command::ProductCode:
        return text_reply(board_.serial, arguments);
    case Command::Firmware:
        return update_firmware(arguments);
    case Command::ReadBlock:
        return read_block(arguments);
    case Command::WriteBlock:
        return write_block(arguments);
    case Command::DefaultBlock:
        return default_block(arguments);
    case Command::SwitchRf:
        return switch_rf(arguments);
    case Command::Vswr:
        return radio_.measure_vswr(arguments);
    case Command::Inventory:
        return inventory(arguments);
    case Command::ReadTag:
        return read_tag(radio_, arguments);
    case Command::WriteTag:
        return write_tag(radio_, arguments);
    case Command::WriteEpc:
        return write_epc(radio_, arguments);
    case Command::KillTag:
        return kill_tag(radio_, arguments);
    case Command::ReadRecords:
        return read_records(arguments);
    case Command::CountRecords:
        return count_records(arguments);
    case Command::ClearRecords:
        return clear_records(arguments);
    }
    throw Refused();
}

void Mainboard::send(Command command, const Reply& reply, Answer answer) {
    const bool understated = command == Command::ProductCode && quirks_.short_product_code;
    Bytes payload;
    append_le(payload, 2 + (understated ? 0 : reply.data.size()), 2);
    payload.push_back(std::to_underlying(command));
    payload.push_back(std::to_underlying(reply.status));
    append(payload, reply.data);
    if (deframer_.framing == Framing::Envelope) {
        payload = envelop(static_cast<std::uint8_t>(address_), payload);
    }
    board_.port.send(std::move(payload), answer);
}

Reply Mainboard::inventory(Cursor arguments) {
    const RecordFields fields{take_flag(arguments), take_flag(arguments)};
    require(arguments.empty() && !board_.overheated);
    ++polls_;
    last_poll_ = board_.clock.now();
    const std::vector<Record> records = radio_.inventory();
    board_.counters.reads_sent += records.size();
    return {.data = encode_records(records, fields)};
}

Reply Mainboard::read_records(Cursor arguments) {
    const std::size_t most = arguments.u8();
    const bool remove = take_flag(arguments);
    require(most >= 1 && arguments.empty());
    if (!rom_.continuous()) {
        return {Status::Nak, {continuous_mode_off}};
    }
    const std::vector<Record> records = database_.newest(most);
    if (remove) {
        database_.remove_newest(most);
    }
    board_.counters.reads_sent += records.size();
    return {.data = encode_records(records, {})};
}

Reply Mainboard::count_records(Cursor arguments) const {
    require(arguments.empty());
    if (!rom_.continuous()) {
        return {Status::Nak, {continuous_mode_off}};
    }
    Reply reply;
    append_le(reply.data, database_.size(), 4);
    return reply;
}

Reply Mainboard::clear_records(Cursor arguments) {
    require(arguments.empty());
    database_.clear();
    return {};
}

Reply Mainboard::switch_rf(Cursor arguments) {
    const bool on = take_flag(arguments);
    require(arguments.empty());
    radio_.rf = on ? RfSwitch::On : RfSwitch::Off;
    return {};
}

Reply Mainboard::read_block(Cursor arguments) const {
    const Block block = take_block(arguments);
    require(arguments.empty());
    return {.data = rom_.read(block)};
}

Reply Mainboard::write_block(Cursor arguments) {
    const Block block = take_block(arguments);
    return store_block(block, arguments.rest());
}

Reply Mainboard::default_block(Cursor arguments) {
    const Block block = take_block(arguments);
    require(arguments.empty());
    return store_block(block, rom_.factory(block));
}

Reply Mainboard::store_block(Block block, ByteView bytes) {
    if (!rom_.write(block, bytes)) {
        return {Status::Nak};
    }
    ++board_.counters.flash_writes;
    return {};
}

Reply Mainboard::update_firmware(Cursor arguments) {
    const std::uint16_t index = arguments.be16();
    if (index != Updater::end_marker) {
        const Status stored = updater_.store(index, arguments.rest());
        board_.counters.flash_writes += stored == Status::Ok ? 1 : 0;
        return {stored};
    }
    require(arguments.empty());
    const Status verdict = updater_.finish();
    if (verdict == Status::Ok) {
        version_ = next_version_;
        restart_due_ = true;
    }
    return {verdict};
}

bool Mainboard::scanning() const {
    return (rom_.continuous() || rom_.spontaneous()) && radio_.rf != RfSwitch::Off && !boot_.running();
}

void Mainboard::keep_scanning() {
    const bool waits_for_host = !rom_.continuous() && board_.port.congested();
    if (!scanning() || waits_for_host) {
        scan_.stop();
    } else if (!scan_.running()) {
        scan_.start(board_.work_time(rom_.inventory_time()) + board_.round_gap(), [this] { scan(); });
    }
}

/// An inventory that nobody asked for. A request goes first, and conclude() takes it up again.
void Mainboard::scan() {
    if (serving_) {
        return;
    }
    const std::vector<Record> records = radio_.inventory();
    if (rom_.continuous()) {
        for (const Record& record : records) {
            database_.add(record, rom_.merge_rule());
        }
    }
    if (rom_.spontaneous() && !records.empty() && !board_.port.congested()) {
        announce(records);
    }
    keep_scanning();
}

void Mainboard::announce(std::span<const Record> records) {
    board_.counters.reads_sent += records.size();
    switch (quirks_.spontaneous_format) {
    case SpontaneousFormat::Inventory:
        send(Command::Inventory, {.data = encode_records(records, {})});
        break;
    case SpontaneousFormat::Ids:
        send(Command::Inventory, {.data = encode_records(records, {.antenna = false, .rssi = false})});
        break;
    case SpontaneousFormat::Records:
        send(Command::ReadRecords, {.data = encode_records(records, {})});
        break;
    case SpontaneousFormat::Text:
        for (const Record& record : records) {
            const std::string line = to_hex(record.id) + "\r\n";
            board_.port.send({line.begin(), line.end()});
        }
        break;
    }
}

void Mainboard::adopt_line() {
    board_.line = line_ = rom_.line();
    board_.address = address_ = rom_.address();
}

}  // namespace rfidsim::ex10
