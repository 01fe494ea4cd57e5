#include "drivers/ex10/wire/messages.h"

#include <bit>
#include <cmath>
#include <utility>

#include "base/text.h"
#include "drivers/ex10/wire/status.h"

namespace rfidd::ex10 {
namespace {

constexpr std::uint8_t continuous_mode_is_off = 0x01;
constexpr std::uint16_t end_of_image = 0xFFFF;
constexpr double vswr_step = 0.001;

Builder addressed_to(ByteView id, Password password) {
    return Builder().u8(id.size() / 2).bytes(id).u32be(password);
}

}  // namespace

std::string Request::quoted() const {
    constexpr std::size_t bank_address_and_count = 6;
    const auto spaced = [](ByteView bytes) { return bytes.empty() ? "" : " " + to_hex(bytes, " "); };
    std::string text = fmt::format("{:02X}", std::to_underlying(opcode));
    Cursor in(data);
    switch (opcode) {
    case Opcode::ReadTag:
    case Opcode::WriteTag:
    case Opcode::WriteEpc:
    case Opcode::KillTag:
        text += spaced(in.take(1 + (std::size_t{data.at(0)} * 2))) + " (password)";
        in.skip(sizeof(Password));
        text += spaced(in.take(opcode == Opcode::ReadTag || opcode == Opcode::WriteTag ? bank_address_and_count : 0));
        break;
    default:
        text += spaced(in.take(std::min<std::size_t>(in.remaining(), 2)));
    }
    return in.empty() ? text : text + " ...";
}

bool Reply::lacks_continuous_mode() const {
    return (opcode == Opcode::ReadDatabase || opcode == Opcode::CountDatabase || opcode == Opcode::ClearDatabase) &&
           status == Status::Nak && data.size() == 1 && data[0] == continuous_mode_is_off;
}

Bytes Reply::value() const {
    if (!ok()) {
        throw status_error(*this);
    }
    return data;
}

std::string_view name_of(Opcode opcode) {
    switch (opcode) {
    case Opcode::ReadDatabase:
        return "reading the database";
    case Opcode::CountDatabase:
        return "counting the database";
    case Opcode::ClearDatabase:
        return "clearing the database";
    case Opcode::Inventory:
        return "taking an inventory";
    case Opcode::ReadTag:
        return "reading the tag";
    case Opcode::WriteTag:
        return "writing the tag";
    case Opcode::KillTag:
        return "killing the tag";
    case Opcode::WriteEpc:
        return "writing the EPC";
    case Opcode::Reset:
        return "rebooting";
    case Opcode::ResetConfig:
        return "resetting the configuration";
    case Opcode::Firmware:
        return "updating the firmware";
    case Opcode::Version:
        return "reading the version";
    case Opcode::SetRf:
        return "switching the RF";
    case Opcode::WriteConfig:
        return "writing the configuration";
    case Opcode::ReadConfig:
        return "reading the configuration";
    case Opcode::ProductCode:
        return "reading the product code";
    case Opcode::MeasureVswr:
        return "measuring the antenna";
    }
    return {};
}

namespace request {

Request plain(Opcode opcode) {
    return {opcode};
}

Request set_rf(bool on) {
    return {Opcode::SetRf, Builder().u8(on ? 1 : 0)};
}

Request read_config(Section section) {
    return {Opcode::ReadConfig, {std::to_underlying(section)}};
}

Request write_config(Section section, ByteView block) {
    return {Opcode::WriteConfig, Builder().u8(std::to_underlying(section)).bytes(block)};
}

Request reset_config(Section section) {
    return {Opcode::ResetConfig, {std::to_underlying(section)}};
}

Request measure_vswr(std::uint8_t port) {
    return {Opcode::MeasureVswr, {port}};
}

Request inventory() {
    constexpr std::uint8_t with_antenna = 1;
    constexpr std::uint8_t with_rssi = 1;
    return {Opcode::Inventory, {with_antenna, with_rssi}};
}

Request read_database(std::uint8_t most, bool remove) {
    return {Opcode::ReadDatabase, Builder().u8(most).u8(remove ? 1 : 0)};
}

Request read_tag(ByteView id, Password password, Bank bank, std::uint32_t word, std::uint32_t count) {
    return {Opcode::ReadTag, addressed_to(id, password).u8(std::to_underlying(bank)).u32be(word).u8(count)};
}

Request write_tag(ByteView id, Password password, Bank bank, std::uint32_t word, ByteView data) {
    return {Opcode::WriteTag,
            addressed_to(id, password).u8(std::to_underlying(bank)).u32be(word).u8(data.size() / 2).bytes(data)};
}

Request write_epc(ByteView id, Password password, const Epc& epc) {
    return {Opcode::WriteEpc, addressed_to(id, password).bytes(epc.bytes())};
}

Request kill_tag(ByteView id, Password kill_password) {
    return {Opcode::KillTag, addressed_to(id, kill_password)};
}

Request firmware_chunk(ByteView image, std::size_t index) {
    const ByteView rest = image.subspan(index * chunk_size);
    return {Opcode::Firmware, Builder().u16be(index).bytes(rest.first(std::min(rest.size(), chunk_size)))};
}

Request firmware_end() {
    return {Opcode::Firmware, Builder().u16be(end_of_image)};
}

}  // namespace request

std::string parse_text(ByteView data) {
    // FF is what flash holds where nothing was ever written.
    constexpr std::string_view padding = " \xFF";
    std::string text(data.begin(), std::ranges::find(data, 0));
    text.erase(text.find_last_not_of(padding) + 1);
    text.erase(0, text.find_first_not_of(padding));
    return printable(text);
}

std::uint32_t parse_record_count(ByteView data) {
    return data.empty() ? 0 : Cursor(data).u32le();
}

bool is_reversed_frequency(std::uint32_t khz) {
    const auto is_uhf = [](std::uint32_t value) { return value >= 840'000 && value <= 960'000; };
    return !is_uhf(khz) && is_uhf(std::byteswap(khz));
}

VswrSweep parse_vswr(ByteView data) {
    const bool reversed = data.size() >= 6 && is_reversed_frequency(Cursor(data.subspan(2)).u32be());
    Cursor in(data);
    const auto ratio = [&] { return (reversed ? in.u16le() : in.u16be()) / (1 / vswr_step); };
    VswrSweep sweep{.average = ratio()};
    while (!in.empty()) {
        sweep.frequencies_khz.push_back(reversed ? in.u32le() : in.u32be());
        sweep.ratios.push_back(ratio());
    }
    return sweep;
}

double return_loss_db(double vswr) {
    // A reading of 1.000 is no infinite loss, only less than half a step. Formula RP1 of 1.2.4 is wrong by a factor of
    // two; this follows the ones after it.
    const double ratio = std::max(vswr, 1 + vswr_step / 2);
    return std::round(-20 * std::log10((ratio - 1) / (ratio + 1)) * 100) / 100;
}

void check_image_size(std::size_t size) {
    if (size == 0) {
        throw Error(Errc::BadImage, "the firmware image is empty");
    }
    if (size > max_image_size) {
        throw Error(Errc::BadImage, "the firmware image has {} bytes, but this reader takes at most {}", size,
                    max_image_size);
    }
}

}  // namespace rfidd::ex10
