#include "daemon/config/state.h"

#include "base/text_file.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd;
    std::string written;
    try {
        written = State::parse(decode_text(std::string(data, data + size)), "fuzz.toml").format();
    } catch (const Error&) {
        return 0;
    }
    // Whatever was accepted must survive being saved and loaded.
    if (State::parse(written, "again.toml").format() != written) {
        std::abort();
    }
    return 0;
}
