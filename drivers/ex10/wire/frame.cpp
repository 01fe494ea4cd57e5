#include "drivers/ex10/wire/frame.h"

#include <utility>

#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {
namespace {

constexpr std::uint8_t soh = 0x01;
constexpr std::uint8_t stx = 0x02;
constexpr std::uint8_t etx = 0x03;
constexpr std::uint8_t eot = 0x04;
constexpr std::uint8_t cr = 0x0D;
constexpr std::uint8_t nak = 0x15;

constexpr std::size_t length_size = 2;
constexpr std::size_t status_only = 2;  ///< The length of a reply that has just its opcode and status.
constexpr std::size_t header_size = length_size + status_only;
constexpr std::size_t longest_message = length_size + 0xFFFF;
constexpr std::size_t longest_table = 512;  ///< No section, sweep or read of a tag comes near it.

std::uint8_t check_character(std::uint8_t sum) {
    return sum == soh || sum == eot || sum == cr ? static_cast<std::uint8_t>(sum + 1) : sum;
}

std::optional<std::uint8_t> value_of_digit(std::uint8_t character) {
    if (character >= '0' && character <= '9') {
        return static_cast<std::uint8_t>(character - '0');
    }
    const unsigned lower = character | 0x20U;
    return lower >= 'a' && lower <= 'f' ? std::optional(static_cast<std::uint8_t>(lower - 'a' + 10)) : std::nullopt;
}

Bytes encode_message(const Request& request) {
    const std::size_t length = request.printed_length ? 2 : 1 + request.data.size();
    return Builder().u16le(length).u8(std::to_underlying(request.opcode)).bytes(request.data);
}

struct Header {
    explicit Header(Cursor in) : length(in.u16le()), opcode(Opcode{in.u8()}), status(Status{in.u8()}) {}

    std::size_t length;
    Opcode opcode;
    Status status;
};

/// Whether `data` can be the start of a list of tags.
bool can_start_list(ByteView data) {
    // The lengths 06 00 and 18 00 look like a list's opcode and status. After two bytes of noise, so does the rest of
    // these two headers, but no PC that fits such an Id starts with a zero.
    const bool is_header = data.size() >= 2 && Status{data[1]} == Status::Ok &&
                           (Opcode{data[0]} == Opcode::ReadTag || Opcode{data[0]} == Opcode::CountDatabase);
    return data.empty() || (is_id_length(data[0]) && !is_header);
}

/// The size of the data, if a reply can start with `message`, which has a header at least.
std::optional<std::size_t> plausible_data_size(ByteView message) {
    const Header header{Cursor(message)};
    if (header.length < status_only || name_of(header.opcode).empty()) {
        return std::nullopt;
    }
    const std::size_t size = header.length - status_only;
    const auto size_if = [size](bool fits) { return fits ? std::optional(size) : std::nullopt; };
    if (header.status != Status::Ok) {
        return size_if(size == 0 || (size == 1 && header.status == Status::Nak));
    }
    switch (header.opcode) {
    case Opcode::Inventory:
    case Opcode::ReadDatabase:
        return size_if(can_start_list(message.subspan(header_size)));
    case Opcode::ProductCode:
        // 1.3.14 prints a length that leaves out the code.
        return size == 0 ? text_size : size_if(size <= text_size);
    case Opcode::Version:
        return size_if(size <= text_size);
    case Opcode::CountDatabase:
        return size_if(size == 0 || size == sizeof(std::uint32_t));
    case Opcode::ReadConfig:
    case Opcode::ReadTag:
    case Opcode::MeasureVswr:
        return size_if(size <= longest_table);
    default:
        return size_if(size == 0);
    }
}

}  // namespace

std::string_view name_of(Framing framing) {
    return framing == Framing::Bare ? "bare" : "envelope";
}

Bytes encode_bare(const Request& request) {
    Bytes frame = encode_message(request);
    if (request.printed_length) {
        // A reader that goes by the length would wait for this byte.
        frame.push_back(0);
    }
    return frame;
}

Bytes encode_envelope(const Request& request, std::uint8_t address) {
    const std::string text =
        fmt::format("{:c}{:02X}{:c}{}{:c}", soh, address, stx, to_hex(encode_message(request)), etx);
    Bytes frame(text.begin(), text.end());
    std::uint8_t sum = 0;
    for (const std::uint8_t byte : frame) {
        sum ^= byte;
    }
    frame.push_back(check_character(sum));
    frame.push_back(cr);
    return frame;
}

Bytes encode_fresh_envelope(const Request& request, std::uint8_t address) {
    return Builder().u8(cr).bytes(encode_envelope(request, address));
}

Bytes encode_both(const Request& request, std::uint8_t address) {
    // To a bare reader, the envelope is a message with the unknown command CR. To an Indy, the bare request for the
    // version starts a register write, and this length makes that register 0E34, in a block that does not exist.
    const Bytes envelope = encode_fresh_envelope(request, address);
    return Builder().bytes(encode_bare(request)).u16le(envelope.size()).bytes(envelope);
}

Bytes bare_filler(std::size_t missing) {
    // Spare zeros are empty messages, two by two. If one is left over, it makes a length of 256 with the 01 of the
    // request that follows, and the zeros after that are just enough.
    constexpr std::size_t rest_of_256 = 254;
    return Builder().bytes(Bytes(missing, 0)).bytes(encode_bare({Opcode::Version})).bytes(Bytes(rest_of_256, 0));
}

Reply Decoder::reply() const {
    const Header header{Cursor(message_)};
    return {header.opcode, header.status, Bytes(message_.begin() + header_size, message_.end())};
}

std::size_t Decoder::progress(Opcode opcode) const {
    const bool under_way = !complete_ && message_.size() >= header_size && Header(Cursor(message_)).opcode == opcode;
    return under_way ? message_.size() : 0;
}

Decoded Decoder::complete() {
    complete_ = true;
    skipping_ = false;
    return Decoded::Reply;
}

Decoded Decoder::skip() {
    return std::exchange(skipping_, true) ? Decoded::Nothing : Decoded::Damage;
}

Bytes& Decoder::message() {
    if (std::exchange(complete_, false)) {
        message_.clear();
    }
    return message_;
}

Decoded EnvelopeDecoder::push(std::uint8_t byte) {
    // The check character is never SOH or CR, so these two mean the same wherever they come.
    if (byte == soh) {
        const bool cut = expect_ != Expect::Start;
        reset();
        expect_ = Expect::Address;
        sum_ = soh;
        return cut ? skip() : Decoded::Nothing;
    }
    if (byte == cr && expect_ == Expect::End) {
        return finish();
    }
    if (!accept(byte)) {
        reset();
        return skip();
    }
    sum_ ^= byte;
    return Decoded::Nothing;
}

void EnvelopeDecoder::reset() {
    expect_ = Expect::Start;
    high_digit_.reset();
    message().clear();
}

bool EnvelopeDecoder::accept(std::uint8_t byte) {
    switch (expect_) {
    case Expect::Address:
        return accept_digit(byte);
    case Expect::Text:
        is_nak_ = byte == nak;
        expect_ = is_nak_ ? Expect::Check : Expect::Message;
        return is_nak_ || byte == stx;
    case Expect::Message:
        if (byte == etx) {
            expect_ = Expect::Check;
            return !high_digit_;
        }
        return message().size() < longest_message && accept_digit(byte);
    case Expect::Check:
        expect_ = Expect::End;
        return byte == check_character(sum_);
    default:
        return false;
    }
}

bool EnvelopeDecoder::accept_digit(std::uint8_t byte) {
    const auto digit = value_of_digit(byte);
    if (!digit || !high_digit_) {
        high_digit_ = digit;
        return digit.has_value();
    }
    const auto value = static_cast<std::uint8_t>(*high_digit_ << 4U | *digit);
    high_digit_.reset();
    if (expect_ == Expect::Address) {
        address_ = value;
        expect_ = Expect::Text;
    } else {
        message().push_back(value);
    }
    return true;
}

Decoded EnvelopeDecoder::finish() {
    expect_ = Expect::Start;
    if (is_nak_) {
        return Decoded::Nak;
    }
    // The XOR misses the loss of two equal digits, which the length reveals. But 1.3.5 and 1.3.14 print replies whose
    // length leaves out the data.
    if (message().size() >= header_size) {
        const std::size_t length = Cursor(message()).u16le();
        if (length == message().size() - length_size || length == status_only) {
            return complete();
        }
    }
    reset();
    return skip();
}

Decoded BareDecoder::push(std::uint8_t byte) {
    Bytes& bytes = message();
    bytes.push_back(byte);
    Decoded result = Decoded::Nothing;
    // Only a message's first six bytes can rule it out, so there is never more than that to move.
    while (bytes.size() >= header_size) {
        if (const auto size = plausible_data_size(bytes)) {
            return bytes.size() >= header_size + *size ? complete() : result;
        }
        bytes.erase(bytes.begin());
        result = skip() == Decoded::Damage ? Decoded::Damage : result;
    }
    return result;
}

void BareDecoder::reset() {
    message().clear();
}

}  // namespace rfidd::ex10
