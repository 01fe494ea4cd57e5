#include "drivers/nur/firmware.h"

namespace rfidd::nur {
namespace {

constexpr int flash_tries = 5;
constexpr Patience validation_patience{15s};

/// The one command toggles, so it is sent only after the reader has said where it is.
Task<> enter_mode(Module& module, Mode wanted) {
    for (int tries = 0; co_await module.exchange().query({Op::GetMode}, parse_mode) != wanted; ++tries) {
        if (tries == flash_tries) {
            throw Error(Errc::ReaderFault, "the reader does not start its {}; switch it off and on, and update again",
                        wanted == Mode::Loader ? "boot loader" : "application");
        }
        co_await module.restart({Op::ToggleLoader});
    }
}

/// Writing a page twice does no harm, and starting a long update afresh for one damaged byte would.
Task<> write_page_patiently(Exchange& exchange, Request page, unsigned boots) {
    for (int tries = 1;; ++tries) {
        const auto error = co_await attempt(discard(exchange.call(page, flash_patience)));
        if (exchange.boots() != boots) {
            throw Error(Errc::Timeout, "the reader restarted during the update; check its power, and update again");
        }
        if (!error) {
            co_return;
        }
        if (tries == flash_tries || error->code() == Errc::Gone ||
            !(co_await exchange.get_in_step(500ms) || co_await exchange.get_in_step(1s))) {
            throw Error(*error);
        }
    }
}

}  // namespace

Task<> install_image(Module& module, ByteView image, bool is_loader, Driver::Progress progress) {
    Exchange& exchange = module.exchange();
    progress("preparing", 0, image.size());
    co_await enter_mode(module, Mode::Loader);

    const unsigned boots = exchange.boots();
    for (std::size_t index = 0; index < page_count(image); ++index) {
        progress("writing", index * page_size, image.size());
        co_await write_page_patiently(exchange, write_page(image, index, is_loader), boots);
    }

    progress("verifying", image.size(), image.size());
    const Reply verdict = co_await exchange.ask(validate_image(image, is_loader), validation_patience);
    if (verdict.status != Status::Ok) {
        throw Error(Errc::ReaderFault, "the boot loader does not accept what was written (NUR status 0x{:02X}); {}",
                    std::to_underlying(verdict.status),
                    is_loader ? "keep the reader powered, and update again" : "update again");
    }

    progress("restarting", image.size(), image.size());
    co_await enter_mode(module, Mode::Application);
}

}  // namespace rfidd::nur
