#include "drivers/indy/wire/frame.h"

#include <cmath>
#include <utility>

namespace rfidd::indy {
namespace {

enum class Lead : std::uint8_t { RegisterValue = 0x00, Packet = 0x01, ControlAnswer = 0x40, Complaint = 0xFF };
enum class PacketType : std::uint16_t { Begin = 0x0000, End = 0x0001, Inventory = 0x0005, Access = 0x0006 };

constexpr std::size_t packet_header_size = 8;
constexpr std::size_t fixed_body_words = 3;  ///< Of inventory and access packets, before their data.
constexpr std::uint8_t usb_string_descriptor = 0x03;
constexpr std::uint64_t abort_answer = 0x4003'BFFC'BFFC'BFFC;

constexpr std::uint8_t flag_bad_tag_crc = 0x01;
constexpr std::uint8_t flag_mac_error = 0x01;
constexpr std::uint8_t flag_tag_error = 0x02;

std::size_t pad_bytes(std::uint8_t flags) {
    return flags >> 6U;
}

bool has_fast_id(std::uint8_t flags) {
    return (flags >> 2U & 0b11U) == 1;
}

/// With no checksum, a length that fits the type is what tells a header from noise.
bool is_plausible(PacketType type, std::size_t words) {
    constexpr std::size_t longest_tag_words = 21;  // PC, XPC, EPC, CRC and a TID.
    constexpr std::size_t longest_other_words = 16;
    switch (type) {
    case PacketType::Begin:
    case PacketType::End:
        return words == 2;
    case PacketType::Inventory:
        return words > fixed_body_words && words <= fixed_body_words + longest_tag_words;
    case PacketType::Access:
        return words >= fixed_body_words && words <= fixed_body_words + ((most_words_read + 1) / 2);
    }
    return (std::to_underlying(type) & 0xCFC0U) == 0 && words <= longest_other_words;
}

/// For a packet whose RSSI field is empty. The narrow-band level is a small float, and wherever the manual's packets
/// have both, the RSSI is 110 dB below it.
Dbm rssi_from_level(std::uint8_t level) {
    constexpr double db_above_rssi = 110;
    const double db = 20 * std::log10(std::ldexp(1 + ((level & 0b111U) / 8.0), level >> 3U));
    return std::round((db - db_above_rssi) * 10) / 10;
}

std::optional<TagRead> parse_inventory(std::uint8_t flags, Cursor body) {
    constexpr std::size_t pc_and_crc = 4;
    body.skip(4);  // Time.
    const std::uint8_t level = body.u8();
    body.skip(3);  // The wide-band level and the receiver's gain.
    const auto rssi = static_cast<std::int16_t>(body.u16le());
    body.skip(2);  // Perhaps a phase, which no document confirms.
    const std::size_t trailing = pad_bytes(flags) + (has_fast_id(flags) ? usual_tid_words * 2 : 0);
    if (body.remaining() < trailing + pc_and_crc) {
        return std::nullopt;
    }
    const ByteView checked = body.take(body.remaining() - trailing - 2);
    if (gen2_crc(checked) != body.u16be()) {
        return std::nullopt;
    }
    Cursor tag(checked);
    const Pc pc{tag.u16be()};
    std::optional<TagRead> read = TagRead::from_air(pc, tag.rest());
    if (read && (rssi != 0 || level != 0)) {
        read->rssi = rssi != 0 ? rssi / 10.0 : rssi_from_level(level);
    }
    return read;
}

Access parse_access(std::uint8_t flags, Cursor body) {
    body.skip(4);
    Access access{static_cast<Access::Operation>(body.u8())};
    const std::uint8_t tag_error = body.u8();
    const std::uint16_t mac_error = body.u16le();
    access.words_written = body.u16le();
    body.skip(2);
    if ((flags & flag_tag_error) != 0) {
        access.tag_error = tag_error;  // Even 00 is an error.
    }
    if ((flags & flag_mac_error) != 0) {
        access.mac_error = mac_error;
    }
    const ByteView data = body.take(body.remaining() - std::min(body.remaining(), pad_bytes(flags)));
    access.data.assign(data.begin(), data.end());
    return access;
}

}  // namespace

Bytes write_frame(Reg reg, std::uint32_t value) {
    return Builder().u16le(1).u16le(std::to_underlying(reg)).u32le(value);
}

Bytes read_frame(Reg reg) {
    return Builder().u16le(0).u16le(std::to_underlying(reg)).u32le(0);
}

Bytes control_frame(Control control) {
    return Builder().u16be(std::to_underlying(control)).u16le(0).u32le(0);
}

Bytes command_frame(MacCommand command) {
    return write_frame(Reg::Command, std::to_underlying(command));
}

std::string quoted(const Assignment& assignment) {
    const Bytes frame = write_frame(assignment.reg, assignment.value);
    return is_secret(assignment.reg) ? to_hex(ByteView(frame).first(4), " ") + " ..." : to_hex(frame, " ");
}

void Decoder::feed(ByteView bytes) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(std::exchange(used_, 0)));
    buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

void Decoder::reset() {
    buffer_.clear();
    used_ = 0;
    in_noise_ = false;
}

std::optional<Item> Decoder::next() {
    while (used_ < buffer_.size()) {
        Cut found = cut(ByteView(buffer_).subspan(used_));
        if (found.size == 0) {
            break;
        }
        used_ += found.size;
        // A run of noise counts once.
        const bool noise = found.item && std::holds_alternative<Noise>(*found.item);
        const bool repeated = std::exchange(in_noise_, noise) && noise;
        if (found.item && !repeated) {
            return std::move(found.item);
        }
    }
    return std::nullopt;
}

Decoder::Cut Decoder::cut(ByteView bytes) const {
    // Giving up only one byte keeps a good item that starts inside a broken one.
    const auto if_it_fits = [&](bool fits, std::optional<Item> item) {
        return fits ? Cut{frame_size, std::move(item)} : Cut{1, Noise{}};
    };
    if (expect_ == Expect::SerialNumber && bytes.size() >= 2 && bytes[1] == usb_string_descriptor && bytes[0] >= 2) {
        return cut_serial_number(bytes);
    }
    if (bytes.size() < frame_size) {
        return {};
    }
    Cursor frame(bytes);
    switch (static_cast<Lead>(frame.u8())) {
    case Lead::Packet:
        return cut_packet(bytes);
    case Lead::RegisterValue: {
        const bool fits = frame.u8() == 0 && expect_ != Expect::Packets;
        const auto reg = static_cast<Reg>(frame.u16le());
        return if_it_fits(fits, RegisterValue{reg, frame.u32le()});
    }
    case Lead::ControlAnswer:
        return if_it_fits(bytes[2] == 0xBF && (bytes[1] ^ bytes[3]) == 0xFF, std::nullopt);
    case Lead::Complaint:
        return if_it_fits(std::ranges::count(bytes.first(frame_size), 0xFF) == frame_size, Complaint{});
    }
    return {1, Noise{}};
}

Decoder::Cut Decoder::cut_packet(ByteView bytes) {
    Cursor header(bytes.subspan(1));
    const std::uint8_t flags = header.u8();
    const auto type = static_cast<PacketType>(header.u16le());
    const std::size_t words = header.u16le();
    const std::size_t size = packet_header_size + (4 * words);
    if (!is_plausible(type, words)) {
        return {1, Noise{}};
    }
    if (bytes.size() < size) {
        return {};
    }
    Cursor body(bytes.first(size).subspan(packet_header_size));
    switch (type) {
    case PacketType::Begin:
        return {size, Begin{body.u32le(), body.u32le()}};
    case PacketType::End:
        return {size, End{body.u32le(), body.u32le()}};
    case PacketType::Inventory:
        if ((flags & flag_bad_tag_crc) != 0) {
            return {size, std::nullopt};  // The reader itself saw it fail, on the air.
        }
        if (auto read = parse_inventory(flags, body)) {
            return {size, *std::move(read)};
        }
        return {1, Noise{}};
    case PacketType::Access:
        return {size, parse_access(flags, body)};
    }
    return {size, std::nullopt};
}

Decoder::Cut Decoder::cut_serial_number(ByteView bytes) {
    const std::size_t size = bytes[0];
    if (bytes.size() < size) {
        return {};
    }
    SerialNumber serial;
    for (Cursor text(bytes.first(size).subspan(2)); text.remaining() >= 2;) {
        const std::uint16_t unit = text.u16le();
        serial.text += unit < 0x80 ? static_cast<char>(unit) : '?';
    }
    return {size, std::move(serial)};
}

bool AbortWatcher::feed(ByteView bytes) {
    bool seen = false;
    for (const std::uint8_t byte : bytes) {
        window_ = window_ << 8U | byte;
        seen = seen || window_ == abort_answer;
    }
    return seen;
}

std::string version_text(std::uint32_t version) {
    return fmt::format("{}.{}.{}", version >> 24U, version >> 16U & 0xFFU, version >> 8U & 0xFFU);
}

}  // namespace rfidd::indy
