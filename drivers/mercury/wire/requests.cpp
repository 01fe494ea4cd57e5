#include "drivers/mercury/wire/requests.h"

namespace rfidd::mercury::request {
namespace {

constexpr std::uint8_t gen2_protocol = 0x05;
constexpr std::uint8_t option_extended = 0x40;
constexpr std::size_t longest_short_mask = 255;

std::uint8_t option_of(const Mask& mask) {
    const unsigned bank = mask.bank == Bank::Epc ? 4 : std::to_underlying(mask.bank);
    return static_cast<std::uint8_t>(bank | (mask.negated ? 0x08U : 0U) |
                                     (mask.bit_count > longest_short_mask ? 0x20U : 0U));
}

Bytes option(const Selection& selection, unsigned flags = 0) {
    if (!selection.epc.empty()) {
        return Builder().u8(flags | 0x01U | (selection.epc.size() * 8 > longest_short_mask ? 0x20U : 0U));
    }
    Builder bytes;
    if (selection.is_multi) {
        bytes.u8(multi_select);
    }
    return bytes.u8(flags | (selection.masks.empty() ? 0U : option_of(selection.masks.front())));
}

Bytes counted(std::size_t bit_count, ByteView bits) {
    return (bit_count > longest_short_mask ? Builder().u16be(bit_count) : Builder().u8(bit_count)).bytes(bits);
}

Bytes criteria(const Selection& selection) {
    constexpr std::uint8_t selected_flag = 4;
    if (!selection.epc.empty()) {
        return counted(selection.epc.size() * 8, selection.epc.bytes());
    }
    Builder bytes;
    const std::vector<Mask>& masks = selection.masks;
    for (std::size_t i = 0; i < masks.size(); ++i) {
        bytes.u32be(masks[i].bit_offset).bytes(counted(masks[i].bit_count, masks[i].bits));
        if (selection.is_multi) {
            // The option inverts a mask, so the action is that of a plain one.
            bytes.u8(selected_flag).u8(Mask().select_action(i == 0));
            bytes.u8(i + 1 < masks.size() ? option_of(masks[i + 1]) : 0);
        }
    }
    return bytes;
}

Bytes password_and_criteria(const Selection& selection) {
    const Bytes rest = criteria(selection);
    return rest.empty() ? rest : Builder().u32be(selection.password).bytes(rest);
}

Bytes inventory(const ReadPlan& plan, bool streams) {
    enum Flag : unsigned { PortList = 0x03, Embedded = 0x04, Streaming = 0x08, LongCounts = 0x10, OffTime = 0x0400 };
    Builder data;
    data.bytes(option(plan.selection, plan.fields ? option_has_fields : 0));
    data.u16be(PortList | LongCounts | (plan.tid_words > 0 ? Embedded : 0U) | (streams ? Streaming : 0U) |
               (plan.off ? OffTime : 0U));
    data.u16be(plan.on.count());
    if (plan.off) {
        data.u16be(plan.off->count());
    }
    if (plan.fields) {
        data.u16be(*plan.fields);
    }
    data.bytes(password_and_criteria(plan.selection));
    if (plan.tid_words > 0) {
        constexpr unsigned embedded_ms = 2000;
        const Bytes read =
            Builder().u16be(embedded_ms).u8(0).u8(std::to_underlying(Bank::Tid)).u32be(0).u8(plan.tid_words);
        data.u8(1).u8(read.size()).u8(std::to_underlying(Op::ReadTag)).bytes(read);
    }
    return data;
}

Builder lead(const Access& access, unsigned flags = 0) {
    return Builder().u16be(access.time.count()).bytes(option(access.selection, flags));
}

Builder name_of_key(Key key) {
    return Builder().u8(key.is_gen2 ? gen2_protocol : 1).u8(key.code);
}

}  // namespace

Request serial_number() {
    return {Op::Hardware, {0x00, 0x40}};
}

Request set_baud(std::uint32_t baud) {
    return {Op::SetBaud, Builder().u32be(baud)};
}

Request full_power_mode() {
    return {Op::SetPowerMode, {0}};
}

Request use_gen2() {
    return {Op::SetProtocol, {0, gen2_protocol}};
}

Request get(Key key) {
    return {key.is_gen2 ? Op::GetGen2 : Op::GetOption, name_of_key(key), 2};
}

Request set(Key key, ByteView value) {
    return {key.is_gen2 ? Op::SetGen2 : Op::SetOption, name_of_key(key).bytes(value)};
}

Request get_read_power() {
    return {Op::GetReadPower, {1}, 1};
}

Request get_write_power() {
    return {Op::GetWritePower, {0}, 1};
}

Request set_power(Op op, int centi_dbm) {
    return {op, Builder().u16be(static_cast<std::uint16_t>(centi_dbm))};
}

Request get_ports(PortList list) {
    return {Op::GetPorts, {std::to_underlying(list)}, 1};
}

Request get_port_powers(std::uint8_t column) {
    return {Op::GetPorts, {std::to_underlying(PortList::Powers), column}, 1};
}

Request set_access_port(Antenna port, bool is_m7e) {
    return {Op::SetPorts, Bytes(is_m7e ? 1 : 2, static_cast<std::uint8_t>(port))};
}

Request set_port_list(std::span<const Antenna> ports, bool is_m7e) {
    Builder data;
    data.u8(is_m7e ? 0x82 : 0x02);
    for (const Antenna port : ports) {
        data.bytes(set_access_port(port, is_m7e).data);
    }
    return {Op::SetPorts, data};
}

Request get_pins() {
    return {Op::GetPins, {1}, 1};
}

Request set_pin_direction(unsigned pin, bool is_output) {
    return {Op::SetPin, Builder().u8(1).u8(pin).u8(is_output ? 1 : 0).u8(0)};
}

Request set_pin(unsigned pin, bool level) {
    return {Op::SetPin, Builder().u8(pin).u8(level ? 1 : 0)};
}

Request profile(ProfileAction action) {
    return {Op::Profile, {std::to_underlying(action), 1, 1}, 1};
}

Request timed_read(const ReadPlan& plan) {
    return {Op::Inventory, inventory(plan, false)};
}

Request fetch_records(std::uint16_t fields) {
    return {Op::FetchRecords, Builder().u16be(fields).u8(0)};
}

Request start_stream(const ReadPlan& plan) {
    const Bytes inner = inventory(plan, true);
    const auto op = std::to_underlying(Op::Inventory);
    return {Op::Stream,
            Builder().u16be(0).u8(1).u8(op).u16be(0).u8(gen2_protocol).u8(inner.size()).u8(op).bytes(inner)};
}

Request stop_stream() {
    return {Op::Stream, {0, 0, 2}};
}

Request inside_stream(const Request& inner) {
    return {Op::Stream,
            Builder().u16be(0).u8(4).u8(inner.data.size()).u8(std::to_underlying(inner.op)).bytes(inner.data)};
}

/// An M7e fails unless the fields are named, even if there are none.
Request read_tag(const Access& access, Bank bank, std::uint32_t word, std::uint32_t count, std::uint16_t fields) {
    Builder data = lead(access, option_has_fields);
    data.u16be(fields).u8(std::to_underlying(bank)).u32be(word).u8(count);
    return {Op::ReadTag, data.bytes(password_and_criteria(access.selection))};
}

Request write_tag(const Access& access, Bank bank, std::uint32_t word, ByteView data) {
    Builder head = lead(access).u32be(word).u8(std::to_underlying(bank));
    return {Op::WriteTag, head.bytes(password_and_criteria(access.selection)).bytes(data)};
}

Request block_write(const Access& access, Bank bank, std::uint32_t word, ByteView data) {
    constexpr std::uint16_t gen2_block_write = 0x00C7;
    Builder head;
    head.u16be(access.time.count()).u8(0).bytes(option(access.selection, option_extended)).u16be(gen2_block_write);
    head.bytes(password_and_criteria(access.selection)).u8(0).u8(std::to_underlying(bank)).u32be(word);
    return {Op::BlockWrite, head.u8(data.size() / 2).bytes(data)};
}

Request lock_tag(const Access& access, LockBits bits) {
    Builder data = lead(access).u32be(access.selection.password).u16be(bits.mask).u16be(bits.action);
    return {Op::LockTag, data.bytes(criteria(access.selection))};
}

Request kill_tag(const Access& access, Password kill_password) {
    return {Op::KillTag, lead(access).u32be(kill_password).u8(0).bytes(criteria(access.selection))};
}

}  // namespace rfidd::mercury::request
