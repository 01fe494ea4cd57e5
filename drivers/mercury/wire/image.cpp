#include "drivers/mercury/wire/image.h"

#include <algorithm>

#include "base/error.h"

namespace rfidd::mercury {

std::vector<ImageSection> parse_image(ByteView image) {
    constexpr std::string_view magic = "TM-SPaik";
    constexpr std::size_t header_size = magic.size() + 8;
    std::vector<ImageSection> sections;
    Cursor cursor(image);
    do {
        const std::size_t at = image.size() - cursor.remaining();
        if (cursor.remaining() < header_size || !std::ranges::equal(cursor.take(magic.size()), magic)) {
            throw Error(Errc::BadImage, "this is no ThingMagic .sim file: byte {} does not start '{}'", at, magic);
        }
        const std::uint32_t sector = cursor.u32be();
        const std::uint32_t size = cursor.u32be();
        if (size == 0 || size > cursor.remaining()) {
            throw Error(Errc::BadImage, "the section at byte {} announces {} bytes, but {} follow; get the file again",
                        at, size, cursor.remaining());
        }
        if (sector > UINT8_MAX || (sector == ImageSection::application_sector) != sections.empty()) {
            throw Error(Errc::BadImage,
                        "the section at byte {} is for sector {}, but an image has one application, first", at, sector);
        }
        sections.push_back({static_cast<std::uint8_t>(sector), cursor.take(size)});
    } while (!cursor.empty());
    return sections;
}

Request request::erase_application() {
    constexpr std::uint32_t password = 0x0895'9121;
    return {Op::EraseFlash, Builder().u32be(password).u8(ImageSection::application_sector)};
}

Request request::write_piece(const ImageSection& section, std::size_t offset) {
    const std::uint32_t password = section.is_application() ? 0x0225'4410 : 0;
    const ByteView rest = section.bytes.subspan(offset);
    const ByteView piece = rest.first(std::min(rest.size(), ImageSection::piece_size));
    return {Op::WriteFlash, Builder().u32be(password).u32be(offset).u8(section.sector).bytes(piece)};
}

Request request::end_section() {
    return {Op::WriteFlash, Builder().u32be(0).u32be(0).u8(ImageSection::application_sector)};
}

}  // namespace rfidd::mercury
