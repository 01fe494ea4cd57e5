#include "tools/rfidsim/ex10/reader.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "tools/rfidsim/ex10/access.h"
#include "tools/rfidsim/ex10/family.h"

namespace rfidsim::ex10 {
namespace {

constexpr std::uint8_t broadcast_address = 0xFF;
constexpr std::uint8_t continuous_mode_off = 0x01;
constexpr std::size_t database_capacity = 1000;
constexpr std::size_t most_waiting_requests = 8;

// The manual gives no times but the inventory's.
constexpr Duration command_time = 1ms;
constexpr Duration flash_time = 20ms;
/// A pty hands a long frame over in pieces, which a busy machine can hold far apart.
constexpr std::size_t long_frame = 1024;
constexpr Duration long_frame_gap = 2s;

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

std::string name_of(Command command) {
    return fmt::format("{:02X}", std::to_underlying(command));
}

std::string name_of(Block block) {
    return fmt::format("cfg:{}", std::to_underlying(block));
}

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
    gap_.stop();
    if (deframer_.framing == Framing::Bare && quirks_.frame_wait) {
        const Duration least = deframer_.unfinished() >= long_frame ? long_frame_gap : Duration{};
        gap_.start(std::max(*quirks_.frame_wait, least), [this] { deframer_.abandon(); });
    }
}

void Mainboard::reboot() {
    ++board_.counters.reboots;
    work_.stop();
    scan_.stop();
    serving_.reset();
    waiting_.clear();
    last_poll_.reset();
    deframer_.abandon();
    database_.clear();
    updater_.abandon();
    if (std::exchange(update_waits_, false)) {
        version_ = next_version_;
    }
    if (!quirks_.rf_switch_in_flash) {
        radio_.rf = rf_at_start();
    }
    adopt_line();
    boot_.start(restart_time(), [this] { keep_scanning(); });
}

void Mainboard::accept(Request request) {
    const unsigned address = request.address.value_or(address_);
    const bool addressed = address == address_ || (quirks_.broadcast && address == broadcast_address);
    if (!addressed) {
        return;
    }
    ++(deframer_.has_right_length(request) ? board_.counters.frames : board_.counters.bad_frames);
    if (!serving_) {
        begin(std::move(request));
        return;
    }
    ++board_.counters.overlaps;
    if (quirks_.queues_requests && waiting_.size() < most_waiting_requests) {
        waiting_.push_back(std::move(request));
    }
}

void Mainboard::begin(Request request) {
    serving_ = request.command;
    const Duration time = std::min(answer_time(request, Status::Ok), answer_time(request, Status::NoTag));
    work_.start(time, [this, time, accepted = std::move(request)] { serve(accepted, time); });
}

bool Mainboard::understands(const Request& request) const {
    return deframer_.has_right_length(request) &&
           std::ranges::find(all_commands, request.command) != all_commands.end() &&
           !board_.refuses(name_of(request.command));
}

/// How long after the request an answer with that status leaves.
Duration Mainboard::answer_time(const Request& request, Status status) const {
    if (quirks_.absent_time && status == Status::NoTag && addresses_a_tag(request.command)) {
        return std::max(*quirks_.absent_time, quirks_.least_reply_time);
    }
    // The read rate is kept by how many tags fit in an inventory, which must then take its time.
    const bool keeps_rate = request.command == Command::Inventory && board_.read_rate != 0;
    return std::max(keeps_rate ? time_for(request) : board_.work_time(time_for(request)), quirks_.least_reply_time);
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
    if (!understands(request)) {
        refuse(request.command);
        return;
    }
    Reply reply;
    try {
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

void Mainboard::refuse(Command command) {
    if (quirks_.refusal == Refusal::Silence) {
        take_next();
    } else if (quirks_.refusal == Refusal::ShortNak && deframer_.framing == Framing::Envelope) {
        ++naks_;
        board_.port.send(short_nak(static_cast<std::uint8_t>(address_)));
        take_next();
    } else {
        conclude(command, {Status::Nak});
    }
}

void Mainboard::conclude(Command command, const Reply& reply) {
    naks_ += reply.status == Status::Nak ? 1 : 0;
    send(command, reply, answer_to(command, reply.status));

    if (std::exchange(restart_due_, false)) {
        if (board_.port.is_tcp()) {
            board_.port.vanish(restart_time());
        }
        reboot();
    } else if (quirks_.line_change_at_once) {
        adopt_line();
    }
    take_next();
}

void Mainboard::take_next() {
    serving_.reset();
    if (!waiting_.empty()) {
        begin(std::move(waiting_.front()));
        waiting_.pop_front();
    }
    keep_scanning();
}

Reply Mainboard::execute(Command command, Cursor arguments) {
    if (command == Command::Inventory || addresses_a_tag(command)) {
        require(radio_.rf != RfSwitch::Off || quirks_.with_rf_off != WithRfOff::Nak);
    }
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

Block Mainboard::take_block(Cursor& arguments) const {
    const std::uint8_t number = arguments.u8();
    const auto block = static_cast<Block>(number);
    require(number < block_count && !board_.refuses(name_of(block)));
    return block;
}

Reply Mainboard::text_reply(std::string text, Cursor arguments) const {
    require(arguments.empty());
    text.resize(text_size, quirks_.pads_with_zeros ? '\0' : ' ');
    return {.data = {text.begin(), text.end()}};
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
    if (!recording()) {
        return {Status::Nak, {continuous_mode_off}};
    }
    const auto end = quirks_.database == Database::Oldest ? RecordBuffer::End::Oldest : RecordBuffer::End::Newest;
    const std::vector<Record> records = database_.peek(end, most);
    if (remove) {
        database_.remove(end, most);
    }
    board_.counters.reads_sent += records.size();
    return {.data = encode_records(records, {})};
}

Reply Mainboard::count_records(Cursor arguments) const {
    require(arguments.empty());
    if (!recording()) {
        return {Status::Nak, {continuous_mode_off}};
    }
    Reply reply;
    append_le(reply.data, database_.size(), 4);
    return reply;
}

Reply Mainboard::clear_records(Cursor arguments) {
    require(arguments.empty());
    database_.clear();
    ++database_clears_;
    return {};
}

Reply Mainboard::switch_rf(Cursor arguments) {
    const bool on = take_flag(arguments);
    require(arguments.empty());
    radio_.rf = on ? RfSwitch::On : RfSwitch::Off;
    board_.counters.flash_writes += quirks_.rf_switch_in_flash ? 1 : 0;
    return {};
}

/// The ROM keeps its numbers MSB first. This converts both ways.
Bytes Mainboard::in_wire_order(Block block, ByteView bytes) const {
    const bool reversed = block == Block::Channels && quirks_.frequencies_lsb_first;
    return reversed ? reversed_channels(bytes) : Bytes(bytes.begin(), bytes.end());
}

Reply Mainboard::read_block(Cursor arguments) const {
    const Block block = take_block(arguments);
    require(arguments.empty());
    return {.data = in_wire_order(block, rom_.read(block))};
}

Reply Mainboard::write_block(Cursor arguments) {
    const Block block = take_block(arguments);
    return store_block(block, in_wire_order(block, arguments.rest()));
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
        update_waits_ = true;
        restart_due_ = !quirks_.update_needs_reset;
    }
    return {verdict};
}

bool Mainboard::scanning() const {
    return (recording() || rom_.spontaneous()) && !radio_.disabled() && !boot_.running();
}

void Mainboard::keep_scanning() {
    const bool waits_for_host = !recording() && board_.port.congested();
    if (!scanning() || waits_for_host) {
        scan_.stop();
    } else if (!scan_.running()) {
        scan_.start(board_.work_time(rom_.inventory_time()) + board_.round_gap(), [this] { scan(); });
    }
}

/// An inventory that nobody asked for. A request goes first, and take_next() takes it up again.
void Mainboard::scan() {
    if (serving_) {
        return;
    }
    const std::vector<Record> records = radio_.inventory();
    if (recording()) {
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
