#include "drivers/iur/wire/scan_text.h"

#include <charconv>

namespace rfidd::iur {
namespace {

constexpr std::uint8_t ascii_encoding = 0x02;
constexpr std::size_t longest_scan_line = 8192;

/// SEP-CHAR and END-CHAR are not characters: each bit selects one (Table 73).
std::string selected_text(std::uint32_t selector, std::string user_text) {
    constexpr auto texts = std::to_array<std::string_view>({"\r\n", "\n", "\r", "\t", ";", ",", " "});
    if (selector == 0) {
        return {};
    }
    const std::size_t bit = std::countr_zero(selector);
    return bit < texts.size() ? std::string(texts.at(bit)) : std::move(user_text);
}

std::optional<ByteView> decode_digits(std::string_view digits, std::span<std::uint8_t> room) {
    if (digits.empty() || digits.size() % 2 != 0 || digits.size() / 2 > room.size()) {
        return std::nullopt;
    }
    for (std::size_t i = 0; i < digits.size() / 2; ++i) {
        const char* pair = &digits[2 * i];
        if (std::from_chars(pair, pair + 2, room[i], 16).ptr != pair + 2) {
            return std::nullopt;
        }
    }
    return room.first(digits.size() / 2);
}

std::optional<TagRead> scanned_identifier(ByteView idd, const ScanFormat& format) {
    if (idd.size() % 2 != 0) {
        return std::nullopt;
    }
    const bool pc_fits = Pc{Cursor(idd).u16be()}.epc_words() * 2 == idd.size() - 2;
    if (format.tid || (pc_fits && format.pc != ScanPc::Absent)) {
        return parse_identifier(idd, format.tid);
    }
    if (format.pc == ScanPc::Present || idd.size() > Epc::max_size) {
        return std::nullopt;
    }
    return TagRead{.epc = Epc(idd)};
}

}  // namespace

std::optional<ScanFormat> ScanFormat::of(const Blocks& blocks, ScanPc pc) {
    const auto text_at = [&](std::size_t offset, std::size_t size) {
        const ByteView text = ByteView(blocks.at(Cfg::ScanFormat)).subspan(offset, size);
        return std::string(text.begin(), text.end());
    };
    const bool inputs_last = field::record_extension.get(blocks) != 0 && field::record_extras.get(blocks) != 0;
    const std::size_t user_end_size = std::clamp(field::scan_user_end_length.get(blocks), 1U, 3U);
    ScanFormat format{
        .header = text_at(field::scan_header_offset, std::min(field::scan_header_length.get(blocks), 4U)),
        .separator = selected_text(field::scan_separator.get(blocks), text_at(field::scan_user_separator.offset, 1)),
        .end = selected_text(field::scan_end.get(blocks), text_at(field::scan_user_end_offset, user_end_size)),
        .address_prefix = field::scan_address_prefix.get(blocks) != 0,
        .tid = field::identifier.get(blocks) == epc_and_tid,
        .data = field::record_data.get(blocks) != 0,
        .antenna_last = field::record_antenna.get(blocks) != 0 && !inputs_last,
        .pc = pc,
    };
    const bool separable = !format.separator.empty() && !format.end.empty() && !format.separator.contains(format.end);
    // Only the PC tells where the EPC ends and the TID begins.
    const bool identifiable = field::record_identifier.get(blocks) != 0 && (!format.tid || pc != ScanPc::Absent);
    if (field::scan_encoding.get(blocks) != ascii_encoding || !separable || !identifiable) {
        return std::nullopt;
    }
    return format;
}

std::optional<TagRead> ScanFormat::parse(std::string_view line) const {
    const auto next_field = [&] {
        const std::string_view text = line.substr(0, line.find(separator));
        line.remove_prefix(std::min(line.size(), text.size() + separator.size()));
        return text;
    };
    if (address_prefix) {
        next_field();
    }
    if (!line.starts_with(header)) {
        return std::nullopt;
    }
    line.remove_prefix(header.size());

    std::array<std::uint8_t, longest_scan_line / 2> room;
    const auto idd = decode_digits(next_field(), room);
    auto read = idd ? scanned_identifier(*idd, *this) : std::nullopt;
    if (!read) {
        return std::nullopt;
    }
    if (data) {
        const auto bytes = decode_digits(next_field(), room);
        if (!bytes) {
            return std::nullopt;
        }
        read->data.assign(bytes->begin(), bytes->end());
    }
    std::string_view last;
    while (!line.empty()) {
        last = next_field();
    }
    const auto mask = antenna_last ? decode_digits(last, room) : std::nullopt;
    if (mask && mask->size() == 1 && mask->front() != 0) {
        read->antenna = static_cast<Antenna>(std::countr_zero(mask->front()) + 1);
    }
    return read;
}

ScanDecoder::ScanDecoder(ScanFormat format, ReadSink on_read, std::function<void()> on_bad_line)
    : format_(std::move(format)), on_read_(std::move(on_read)), on_bad_line_(std::move(on_bad_line)) {}

void ScanDecoder::feed(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        line_.push_back(static_cast<char>(byte));
        if (line_.ends_with(format_.end)) {
            line_.resize(line_.size() - format_.end.size());
            if (const auto read = std::exchange(overlong_, false) ? std::nullopt : format_.parse(line_)) {
                on_read_(*read);
            } else {
                on_bad_line_();
            }
            line_.clear();
        } else if (line_.size() > longest_scan_line) {
            line_.erase(0, line_.size() - format_.end.size());
            overlong_ = true;
        }
    }
}

}  // namespace rfidd::iur
