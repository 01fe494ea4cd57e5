#include "tools/rfidsim/nur/flash.h"

#include <fmt/core.h>

namespace rfidsim::nur {
namespace {

constexpr std::size_t page_numbers = 0x1'0000;
constexpr std::size_t read_back_code_size = 32;
constexpr std::uint8_t erased = 0xFF;

std::optional<Version> version_in(ByteView image) {
    const std::string text(image.begin(), image.end());
    constexpr std::string_view label = "VER=";
    const std::size_t found = text.find(label, text.find("<FWINFO>"));
    if (found == std::string::npos) {
        return std::nullopt;
    }
    const std::string_view rest = std::string_view(text).substr(found + label.size());
    return Version::parse(rest.substr(0, rest.find_first_of(";<")));
}

}  // namespace

std::uint32_t image_crc(ByteView bytes) {
    std::uint32_t crc = 0xFFFF'FFFF;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 1) != 0 ? (crc >> 1) ^ 0xEDB8'8320 : crc >> 1;
        }
    }
    return ~crc;
}

void Flash::write_page(Cursor in) {
    const std::size_t number = in.le16();
    const ByteView crc = in.take(4);
    require(in.left() == page_size, Status::InvalidLength);
    Bytes content = in.copy(page_size);
    for (std::size_t index = 0; index < page_size; ++index) {
        content[index] ^= crc[index % crc.size()];
    }
    require(image_crc(content) == Cursor(crc).le32(), Status::CrcMismatch);

    // The page is erased before it is programmed, so a failure spoils the image too.
    pages_.erase(number);
    application_valid = application_valid && number < first_application_page;
    validated_ = {};
    if (page_failures > 0) {
        --page_failures;
        throw Refusal(Status::PageProgramming);
    }
    pages_[number] = std::move(content);
    ++pages_written_;
    ++board_.counters.flash_writes;
}

Bytes Flash::read_page(Cursor in) const {
    const std::size_t number = in.le16();
    require(in.left() == read_back_code_size, Status::InvalidLength);
    Bytes out;
    append_le(out, number, 2);
    append_le(out, number * page_size, 4);
    append(out, page(number));
    return out;
}

void Flash::validate(Mode image, Cursor in) {
    const bool application = image == Mode::Application;
    const std::size_t first = application ? first_application_page : 0;
    const std::size_t end = application ? page_numbers : first_application_page;
    require(in.left() == 8, Status::InvalidLength);
    const std::size_t size = in.le32();
    const std::uint32_t crc = in.le32();
    require(size != 0 && size <= (end - first) * page_size, Status::OutOfRange);

    Bytes stored;
    for (std::size_t number = first; stored.size() < size; ++number) {
        append(stored, page(number));
    }
    stored.resize(size);
    require(image_crc(stored) == crc, Status::CrcCheck);

    validated_ = {application ? "app" : "loader", size, crc};
    application_valid = application_valid || application;
    Version& version = application ? model_.firmware : model_.loader;
    version = version_in(stored).value_or(version);
}

KeyValues Flash::describe() const {
    return {
        {"application", application_valid ? "valid" : "invalid"},
        {"pages", std::to_string(pages_written_)},
        {"image-type", std::string(validated_.type)},
        {"image-size", std::to_string(validated_.size)},
        {"image-crc32", fmt::format("{:08X}", validated_.crc)},
    };
}

Bytes Flash::page(std::size_t number) const {
    const auto found = pages_.find(number);
    return found == pages_.end() ? Bytes(page_size, erased) : found->second;
}

}  // namespace rfidsim::nur
