#include "drivers/iur/wire/frame.h"
#include "drivers/iur/wire/records.h"
#include "drivers/iur/wire/reports.h"
#include "drivers/iur/wire/scan_text.h"

namespace rfidd::iur {
namespace {

void parse_every_way(ByteView data) {
    const auto trying = [data](auto parse) {
        try {
            parse(data);
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch): refusing is a correct answer
        }
    };
    const ReadSink ignore = [](const TagRead&) {};
    parse_inventory(data, ignore);
    trying([&](ByteView bytes) { BufferPage(bytes, ReaderTime()).parse(ignore, [](const TriggerState&) {}); });
    trying([](ByteView bytes) { RadioState::parse(bytes).warnings(); });
    trying(parse_words);
    trying(FirmwareInfo::parse);
    trying(HardwareInfo::parse);
    trying(parse_serial_number);
    trying(parse_all_info);
    trying(parse_all_diagnostics);
    trying(parse_date);
    trying(parse_clock);
    trying([&](ByteView bytes) {
        Cursor cursor(bytes);
        write_error(Status{cursor.u8()}, bytes.subspan(1), 1, 2);
        Blocks blocks;
        for (const Cfg block : ScanFormat::needed_blocks) {
            blocks[block] = parse_block(cursor.take(Block().size()));
        }
        ScanDecoder(ScanFormat::of(blocks, ScanPc::Guess).value_or(ScanFormat()), ignore, [] {}).feed(cursor.rest());
    });
}

}  // namespace
}  // namespace rfidd::iur

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd::iur;
    const rfidd::ByteView bytes(data, size);
    FrameDecoder decoder({.frame = [](const Frame& frame) { parse_every_way(frame.data); }});
    decoder.feed(bytes.first(size / 2));
    decoder.feed(bytes.subspan(size / 2));
    decoder.flush();
    parse_every_way(bytes);  // Few inputs would get past the CRC.
    return 0;
}
