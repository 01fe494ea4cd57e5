#include "drivers/iur/wire/requests.h"

#include <algorithm>
#include <utility>

#include "base/text.h"

namespace rfidd::iur {
namespace {

/// The first data byte of Op::Host and Op::EpcHost.
enum class TagOp : std::uint8_t {
    Inventory = 0x01,
    Select = 0x0A,
    Kill = 0x18,
    Lock = 0x22,
    Read = 0x23,
    Write = 0x24,
    BlockPermalock = 0x25,
    PermalockStatus = 0x26,
    Untraceable = 0x30,
    Authenticate = 0x31,
    Challenge = 0x32,
    ReadBuffer = 0x33,
};

// Their MODE byte.
constexpr unsigned mode_addressed = 0x01;
constexpr unsigned mode_recommission = 0x08;
constexpr unsigned mode_id_length = 0x10;
constexpr unsigned mode_bank = 0x20;
constexpr unsigned mode_whole_bank = 0x40;

constexpr std::uint8_t gen2_transponder = 0x84;

Builder begin(TagOp op, unsigned mode) {
    return Builder().u8(std::to_underlying(op)).u8(mode);
}

Builder addressed(TagOp op, ByteView id, unsigned mode = 0) {
    return begin(op, mode | mode_addressed | mode_id_length).u8(id.size()).bytes(id);
}

/// The commands that have no bank take Reserved, which is 0.
Builder addressed_to_bank(TagOp op, const Addressee& tag, Bank bank, unsigned mode = 0) {
    constexpr unsigned password_follows = 0x80;
    Builder data = addressed(op, tag.id, mode | mode_bank);
    if (tag.password == 0) {
        return data.u8(std::to_underlying(bank));
    }
    return data.u8(std::to_underlying(bank) | password_follows).u8(sizeof(Password)).u32be(tag.password);
}

Bytes with_crypto(Builder data, const CryptoMessage& crypto, bool host_has_key) {
    constexpr unsigned key_in_host = 0x80;
    constexpr unsigned time_follows = 0x04;
    data.u8((host_has_key ? key_in_host : 0) | (crypto.time_ms ? time_follows : 0)).u8(crypto.suite);
    if (crypto.time_ms) {
        data.u8(*crypto.time_ms);
    }
    return data.u16be(crypto.message.size()).bytes(crypto.message);
}

Builder config_address(Cfg block, Memory memory) {
    return Builder().u8(std::to_underlying(block) | std::to_underlying(memory));
}

Builder key_location(Memory memory) {
    return Builder().u8(memory == Memory::Eeprom ? 1 : 0);
}

std::string first_bytes_of(const Request& request, std::size_t data_bytes) {
    const ByteView data = ByteView(request.data).first(std::min(data_bytes, request.data.size()));
    return to_hex(Builder().u8(std::to_underlying(request.op)).bytes(data).view(), " ");
}

std::size_t public_bytes_of(const Request& request) {
    constexpr unsigned block_number = 0x3F;
    switch (request.op) {
    case Op::Login:
    case Op::WriteAesKey:
    case Op::WriteAccessKey:
        return 0;
    case Op::WriteConfig:
        return (request.data.at(0) & block_number) == std::to_underlying(Cfg::Passwords) ? 1 : request.data.size();
    case Op::Host:
    case Op::EpcHost:
        return TagOp{request.data.at(0)} == TagOp::Inventory ? request.data.size() : 2;
    default:
        return request.data.size();
    }
}

}  // namespace

std::string code_of(const Request& request) {
    const Op op = request.op;
    const bool has_modes = op == Op::ReaderInfo || op == Op::Diagnostic || op == Op::Host || op == Op::EpcHost;
    return first_bytes_of(request, has_modes ? 1 : 0);
}

std::string quote_of(const Request& request) {
    const std::size_t shown = public_bytes_of(request);
    return first_bytes_of(request, shown) + (shown < request.data.size() ? " …" : "");
}

Bytes tam_message(std::uint8_t key, ByteView challenge, const std::optional<TamData>& data) {
    constexpr unsigned custom_data = 0x20;
    Builder message = Builder().u8(data ? custom_data : 0).u8(key).bytes(challenge);
    if (data) {
        const unsigned profile = std::to_underlying(data->bank) - 1U;
        message.u16be(profile << 12U | data->offset).u8((data->blocks - 1U) << 4U | data->protection);
    }
    return message;
}

namespace request {

Request detect_baud_rate() {
    return {Op::DetectBaudRate, {0}};
}

Request system_reset() {
    return {Op::SystemReset, {0}};
}

Request reader_info(Info info) {
    return {Op::ReaderInfo, {std::to_underlying(info)}};
}

Request diagnostic(Diagnosis diagnosis) {
    return {Op::Diagnostic, {std::to_underlying(diagnosis)}};
}

Request login(Password password) {
    return {Op::Login, Builder().u32be(password)};
}

Request rf_off() {
    return {Op::RfOutput, {0}};
}

Request rf_on(Antenna antenna, bool stay_held) {
    constexpr unsigned maintain_host_mode = 0x80;
    return {Op::RfOutput, Builder().u8(antenna | (stay_held ? maintain_host_mode : 0))};
}

Request set_output(std::uint8_t number, OutputMode mode, std::uint16_t tenths, unsigned flash_hz) {
    constexpr std::uint8_t reserved_mode = 0x01;
    const unsigned halvings_of_8_hz = 3U - std::countr_zero(flash_hz);
    const unsigned state = halvings_of_8_hz << 2U | std::to_underlying(mode);
    return {Op::SetOutput, Builder().u8(reserved_mode).u8(1).u8(number).u8(state).u16be(tenths)};
}

Request set_timer(std::chrono::milliseconds time_of_day) {
    return {Op::SetTimer, Builder().u8(time_of_day / 1h).u8(time_of_day % 1h / 1min).u16be(time_of_day % 1min / 1ms)};
}

Request set_date(std::chrono::sys_time<std::chrono::milliseconds> time) {
    constexpr std::uint8_t utc = 0;
    const auto midnight = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(midnight);
    const int year = static_cast<int>(date.year());
    Builder data = Builder().u8(year / 100).u8(year % 100);
    data.u8(static_cast<unsigned>(date.month())).u8(static_cast<unsigned>(date.day())).u8(utc);
    return {Op::SetDate, data.bytes(set_timer(time - midnight).data)};
}

Request write_aes_key(std::uint8_t index, ByteView key, Memory memory) {
    constexpr std::uint8_t aes = 5;
    return {Op::WriteAesKey, key_location(memory).u8(index).u8(aes).u8(key.size()).bytes(key)};
}

Request write_access_key(Password password, Memory memory) {
    constexpr std::uint8_t gen2_access_password = 3;
    return {Op::WriteAccessKey, key_location(memory).u8(gen2_access_password).u8(sizeof password).u32be(password)};
}

Request read_config(Cfg block, Memory memory) {
    return {Op::ReadConfig, config_address(block, memory)};
}

Request write_config(Cfg block, Memory memory, const Block& bytes) {
    return {Op::WriteConfig, config_address(block, memory).bytes(bytes)};
}

Request reset_config(Cfg block, Memory memory) {
    return {Op::ResetConfig, config_address(block, memory)};
}

Request reset_all_config() {
    constexpr Cfg all_blocks{0x40};
    return reset_config(all_blocks, Memory::Eeprom);
}

Request read_buffer(std::uint16_t records) {
    return {Op::ReadBuffer, Builder().u16be(records)};
}

Request inventory(std::optional<std::uint8_t> antennas, bool next_page) {
    constexpr unsigned more = 0x80;
    constexpr unsigned antennas_follow = 0x10;
    Builder data = begin(TagOp::Inventory, (next_page ? more : 0) | (antennas ? antennas_follow : 0));
    return {Op::Host, antennas ? data.u8(*antennas) : data};
}

Request read(const Addressee& tag, Bank bank, std::uint16_t word, std::uint8_t count) {
    return {Op::Host, addressed_to_bank(TagOp::Read, tag, bank).u16be(word).u8(count)};
}

Request read_bank(const Addressee& tag, Bank bank, std::uint16_t word) {
    return {Op::Host, addressed_to_bank(TagOp::Read, tag, bank, mode_whole_bank).u16be(word).u8(0)};
}

Request write(const Addressee& tag, Bank bank, std::uint16_t word, ByteView data) {
    constexpr std::size_t block_size = 2;
    Builder head = addressed_to_bank(TagOp::Write, tag, bank);
    return {Op::Host, head.u16be(word).u8(data.size() / block_size).u8(block_size).bytes(data)};
}

Request lock(const Addressee& tag, LockBits bits, bool spell_out_password) {
    const std::uint32_t left_aligned = bits.payload() << 4U;
    Builder data =
        addressed(TagOp::Lock, tag.id).u8(gen2_transponder).u8(3).u8(left_aligned >> 16U).u16be(left_aligned);
    if (tag.password == 0 && !spell_out_password) {
        return {Op::EpcHost, data.u8(0)};
    }
    return {Op::EpcHost, data.u8(sizeof(Password)).u32be(tag.password)};
}

Request kill(ByteView id, Password kill_password, std::optional<std::uint8_t> recommission) {
    Builder data = addressed(TagOp::Kill, id, recommission ? mode_recommission : 0);
    data.u8(sizeof(Password)).u32be(kill_password);
    return {Op::EpcHost, recommission ? data.u8(*recommission) : data};
}

Request select(std::uint8_t target, std::uint8_t action, const Mask& mask) {
    Builder data = begin(TagOp::Select, 0).u8(target).u8(action).u8(std::to_underlying(mask.bank));
    return {Op::EpcHost, data.u32be(mask.bit_offset).u8(mask.bit_count).bytes(mask.bits).u8(0)};
}

Request block_permalock(const Addressee& tag, std::uint16_t pointer, ByteView mask) {
    Builder head = addressed_to_bank(TagOp::BlockPermalock, tag, Bank::User);
    return {Op::EpcHost, head.u16be(pointer).u8(mask.size() / 2).bytes(mask)};
}

Request permalock_status(const Addressee& tag, std::uint16_t pointer, std::uint8_t range, bool with_mask) {
    Builder head = addressed_to_bank(TagOp::PermalockStatus, tag, Bank::User);
    return {Op::EpcHost, head.u16be(pointer).u8(range).bytes(Bytes(with_mask ? 2 * range : 0))};
}

Request untraceable(const Addressee& tag, const Concealment& what) {
    Builder data = addressed_to_bank(TagOp::Untraceable, tag, Bank::Reserved).u8(0);
    data.u8((what.rest_of_epc ? 0x20U : 0U) | what.epc_words);
    data.u8(std::to_underlying(what.tid) << 1U | (what.user ? 1U : 0U));
    return {Op::EpcHost, data.u8(std::to_underlying(what.range))};
}

Request authenticate(const Addressee& tag, const CryptoMessage& crypto, bool host_has_key) {
    return {Op::EpcHost,
            with_crypto(addressed_to_bank(TagOp::Authenticate, tag, Bank::Reserved), crypto, host_has_key)};
}

Request challenge(const CryptoMessage& crypto) {
    return {Op::EpcHost, with_crypto(begin(TagOp::Challenge, 0), crypto, false)};
}

Request read_tag_buffer(const Addressee& tag, std::uint16_t start, std::uint16_t bits) {
    return {Op::EpcHost, addressed_to_bank(TagOp::ReadBuffer, tag, Bank::Reserved).u16be(start).u16be(bits)};
}

}  // namespace request
}  // namespace rfidd::iur
