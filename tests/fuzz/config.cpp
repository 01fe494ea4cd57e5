#include "daemon/config/config.h"

#include "base/text_file.h"
#include "drivers/families.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd;
    try {
        Config config;
        config.merge(decode_text(std::string(data, data + size)), "fuzz.toml");
        config.check_stations();
        for (const ReaderConfig& section : config.readers) {
            config.profile_for(families().front(), &section);
        }
    } catch (const Error&) {
        return 0;  // Any other exception is a finding.
    }
    return 0;
}
