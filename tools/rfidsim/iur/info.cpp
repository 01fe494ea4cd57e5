#include "tools/rfidsim/iur/info.h"

#include <charconv>

namespace rfidsim::iur {
namespace {

Bytes big_endian(std::uint32_t value) {
    Bytes bytes;
    append_be(bytes, value, 4);
    return bytes;
}

Bytes firmware_record(std::size_t tx_buffer_size) {
    constexpr std::uint8_t hardware_type = 0x00;
    constexpr std::uint8_t iur_f800 = 0x5B;
    constexpr unsigned gen2_only = 0x0010;
    constexpr std::uint8_t reader_revision = 2;
    Bytes record{2, 6, 0, hardware_type, iur_f800};
    append_be(record, gen2_only, 2);
    append_be(record, rx_buffer_size, 2);
    append_be(record, tx_buffer_size, 2);
    append(record, Bytes{0, 0, reader_revision, 0});
    return record;
}

Bytes hardware_record(const Identity& identity) {
    constexpr unsigned uhf = 0x40;
    constexpr unsigned locked = 0x04;
    constexpr unsigned fcc = 0x02;
    constexpr unsigned eu = 0x01;
    constexpr std::uint8_t discovery_usb_lan_rs232 = 0x95;
    Bytes record(6);
    append_be(record, uhf | (identity.region_locked ? locked : 0) | (identity.fcc ? fcc : eu), 1);
    append(record, Bytes{discovery_usb_lan_rs232, 0, 0, 0});
    return record;
}

Bytes permission_record(const Board& board, unsigned first_block) {
    std::uint64_t permitted = 0;
    for (unsigned number = 0; number < cfg::count; ++number) {
        const bool exists = !cfg::reserved(number) && !board.refuses(cfg::name(number));
        permitted = permitted << 1 | (number >= first_block && exists ? 1 : 0);
    }
    Bytes record;
    append_be(record, cfg::count, 2);
    append_be(record, permitted, cfg::count / 8);
    return record;
}

Bytes lan_record(const Interfaces& interfaces, ByteView value) {
    constexpr unsigned supported = 0x02;
    constexpr unsigned disabled = 0x08;
    constexpr unsigned dhcp = 0x20;
    Bytes record;
    append_be(record, supported | (interfaces.lan_enabled ? 0 : disabled) | (interfaces.dhcp ? dhcp : 0), 1);
    append(record, value);
    return record;
}

Bytes device_record(std::uint32_t device_id) {
    Bytes record = big_endian(device_id);
    append_be(record, 0, 4);       // no customer's firmware
    append_be(record, 0x0206, 2);  // licensed firmware
    append_be(record, 0x0010, 2);  // licensed transponder drivers
    append_be(record, 0, 4);       // no optional functions, and a spare word
    return record;
}

}  // namespace

std::uint32_t parse_device_id(std::string_view serial) {
    std::uint32_t id = 0;
    const auto [end, error] = std::from_chars(serial.data(), serial.data() + serial.size(), id, 16);
    if (error != std::errc() || end != serial.data() + serial.size()) {
        throw BadInput("the serial number is a device id of up to 8 hex digits, not " + quote(serial));
    }
    return id;
}

Bytes mac_address(std::uint32_t device_id) {
    Bytes mac{0x00, 0x1C, 0x9B};
    append_be(mac, device_id & 0xFFFFFF, 3);
    return mac;
}

InfoRecords reader_info(const Board& board, const Identity& identity) {
    const Interfaces& lan = identity.interfaces;
    // The manual lists the two stack records without a layout.
    const Bytes stack_version{1, 0, 0};
    return {{0x00, firmware_record(identity.tx_buffer_size)},
            {0x10, hardware_record(identity)},
            {0x15, stack_version},
            {0x16, stack_version},
            {0x40, permission_record(board, cfg::interface)},
            {0x41, permission_record(board, cfg::passwords)},
            {0x50, lan_record(lan, mac_address(identity.device_id))},
            {0x51, lan_record(lan, big_endian(lan.ip_address))},
            {0x52, lan_record(lan, big_endian(lan.netmask))},
            {0x53, lan_record(lan, big_endian(lan.gateway))},
            {0x60, {input_count, 2, 2}},
            {0x80, device_record(identity.device_id)}};
}

InfoRecords diagnostics(const Board& board, const Variant& variant, Condition condition) {
    constexpr unsigned ee_dev1 = 0x0001;
    const bool eeprom_failed = condition == Condition::EepromWorn || condition == Condition::EepromChecksum;
    Bytes internal_errors;
    append_be(internal_errors, eeprom_failed ? ee_dev1 : 0, 2);
    const Bytes no_multiplexer_error(12);
    Bytes firmware_error;
    append_text(firmware_error, condition == Condition::WrongFirmware ? "RFC firmware mismatch" : "");
    return {{0x01, rf_warning_flags(board, variant)},
            {0x04, internal_errors},
            {0x05, no_multiplexer_error},
            {0x20, firmware_error}};
}

Reply pick_record(const Board& board, Command command, Cursor& request, InfoRecords records) {
    constexpr std::size_t padded_size = 30;
    const std::uint8_t wanted = only_byte(request);
    require(!board.refuses(command_name(command, wanted)), Status::RangeError);
    if (wanted != all_records) {
        require(records.contains(wanted), Status::RangeError);
        return {.data = records.at(wanted)};
    }
    std::erase_if(records, [&](const auto& entry) { return board.refuses(command_name(command, entry.first)); });
    Reply reply{.data = {static_cast<std::uint8_t>(records.size())}};
    for (auto& [mode, record] : records) {
        record.resize(padded_size);
        reply.data.push_back(mode);
        append(reply.data, record);
    }
    return reply;
}

Bytes rf_warning_flags(const Board& board, const Variant& variant) {
    constexpr unsigned temperature_alarm_and_warning = 0xA0;
    constexpr unsigned noise = 0x02;
    Bytes flags;
    append_be(flags, (board.overheated ? temperature_alarm_and_warning : 0) | (variant.noise ? noise : 0), 1);
    append_be(flags, board.antenna_fault ? all_antennas : 0, 1);
    return flags;
}

}  // namespace rfidsim::iur
