#include <cstddef>
#include <cstdint>

#include "drivers/mercury/wire/image.h"
#include "drivers/mercury/wire/replies.h"
#include "drivers/mercury/wire/status.h"

namespace rfidd::mercury {
namespace {

template <typename... Parsers>
void parse_with(ByteView data, Parsers... parsers) {
    const auto tolerate = [data](auto parse) {
        try {
            parse(data);
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch): refusing bad input is the right outcome
        }
    };
    (tolerate(parsers), ...);
}

void parse_every_way(ByteView data) {
    parse_with(data, parse_version, is_version_without_crc, parse_serial_number, parse_read_power, parse_ports,
               parse_hop_table, parse_pins, parse_record_count, parse_records, parse_words, parse_stream_item, unwrap,
               parse_image);
}

}  // namespace
}  // namespace rfidd::mercury

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd::mercury;
    Decoder decoder;
    for (rfidd::ByteView rest(data, size); !rest.empty() || decoder.give_up();) {
        rest = decoder.feed(rest);
        while (const auto frame = decoder.next()) {
            Reply{frame->status, {}, ""}.error();
            parse_every_way(frame->data);
        }
    }
    parse_every_way({data, size});
    return 0;
}
