#include "drivers/nur/wire/access.h"
#include "drivers/nur/wire/event.h"
#include "drivers/nur/wire/image.h"
#include "drivers/nur/wire/pins.h"
#include "drivers/nur/wire/radio.h"
#include "drivers/nur/wire/report.h"
#include "drivers/nur/wire/search.h"
#include "drivers/nur/wire/setup.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

template <typename... Parsers>
void try_each(ByteView data, Parsers... parsers) {
    const auto try_one = [data](auto parser) {
        try {
            parser(data);
        } catch (const Error&) {
            return;  // A refusal is a right answer.
        }
    };
    (try_one(parsers), ...);
}

void parse_every_way(const Frame& frame) {
    Listener listener;
    try_each(
        frame.data, parse_mode, parse_versions, parse_reader_info, parse_features, parse_region, parse_antenna_map,
        parse_setup, parse_hop_table, parse_pin_configs, parse_pin_states, parse_sensors, parse_search_counts,
        parse_single_tag, parse_traced_tag, parse_permalocks, parse_monza_qt, parse_authentication, parse_buffer,
        parse_reflection, parse_tuning, parse_report,
        [](ByteView image) { inspect_image(image, {{"NUR-10W"}, false, "5.16-A"}); },
        [&](ByteView data) { throw status_error(Op{frame.code}, frame.status, data); },
        [&](ByteView /*data*/) { report_event(frame, listener); });

    // These may not throw at all.
    TagRecords records(parse_stream_report(frame.data).records, frame.has_tag_data());
    for (TagRead read; records.next(read);) {
        listener.tag_read(read);
    }
}

}  // namespace
}  // namespace rfidd::nur

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd;
    Cursor in({data, size});
    if (size < 3) {
        return 0;
    }
    // A fuzzer seldom gets past the CRC, so the parsers also take the input bare.
    const nur::Frame bare{in.u8(), in.u8(), nur::Status{in.u8()}, in.rest()};
    nur::parse_every_way(bare);

    nur::Decoder decoder;
    for (Cursor line({data, size}); !line.empty();) {
        decoder.feed(line.take(std::min<std::size_t>(line.remaining(), 1 + bare.flags)));
        do {
            while (const auto frame = decoder.next()) {
                nur::parse_every_way(*frame);
            }
        } while (line.empty() && decoder.missing() > 0 && decoder.skip_cut_frame());
    }
    return 0;
}
