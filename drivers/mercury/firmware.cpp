#include "drivers/mercury/firmware.h"

#include "drivers/mercury/wire/image.h"

namespace rfidd::mercury {
namespace {

constexpr auto erase_think = 30s;
constexpr auto piece_think = 3s;

/// Piece follows piece with nothing between, as in the maker's library.
Task<> write_section(Exchange& exchange, ImageSection section, ByteView image, Driver::Progress progress) {
    const auto start = static_cast<std::size_t>(section.bytes.data() - image.data());
    for (std::size_t offset = 0; offset < section.bytes.size(); offset += ImageSection::piece_size) {
        progress("writing", start + offset, image.size());
        const Reply reply = co_await exchange.ask_directly(request::write_piece(section, offset), piece_think);
        reply.value();
    }
    if (!section.is_application() && section.bytes.size() % ImageSection::piece_size == 0) {
        const Reply reply = co_await exchange.ask_directly(request::end_section(), piece_think);
        reply.value();
    }
}

}  // namespace

Task<> install_firmware(Module& module, ByteView image, Driver::Progress progress) {
    Exchange& exchange = module.exchange;
    const std::vector<ImageSection> sections = parse_image(image);
    progress("preparing", 0, image.size());
    co_await module.enter_loader();
    co_await exchange.call(request::erase_application(), erase_think);
    co_await write_section(exchange, sections.front(), image, progress);

    // The loader checks the application as it starts it. The sections of an M7e's radio chip go to that application.
    if (sections.size() == 1) {
        progress("verifying", image.size(), image.size());
    }
    co_await module.start_application();
    for (const ImageSection& section : std::span(sections).subspan(1)) {
        co_await write_section(exchange, section, image, progress);
    }
    progress("restarting", image.size(), image.size());
}

}  // namespace rfidd::mercury
