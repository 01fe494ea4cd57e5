#include "drivers/indy/wire/status.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd;
    using namespace rfidd::indy;
    Decoder decoder;
    AbortWatcher watcher;
    // Each piece starts with a byte that gives its size and what the decoder is to expect.
    for (Cursor input(ByteView(data, size)); !input.empty();) {
        const std::uint8_t lead = input.u8();
        const ByteView piece = input.take(std::min<std::size_t>(input.remaining(), lead / 3));
        decoder.expect(static_cast<Decoder::Expect>(lead % 3));
        watcher.feed(piece);
        decoder.feed(piece);
        while (const auto item = decoder.next()) {
            if (const auto* access = std::get_if<Access>(&*item)) {
                access_error(*access, MacCommand::Write);
            } else if (const auto* end = std::get_if<End>(&*item)) {
                mac_error(end->status);
            }
        }
    }
    return 0;
}
