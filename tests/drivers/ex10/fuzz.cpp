#include <cstddef>
#include <cstdint>

#include "drivers/ex10/setting_rows.h"
#include "drivers/ex10/wire/frame.h"
#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {
namespace {

template <typename Parse>
void tolerate(const Parse& parse) {
    try {
        parse();
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): refusing bad input is the right outcome
    }
}

void parse_every_way(ByteView data) {
    static const std::vector<SettingRow> rows = setting_rows(std::vector<Antenna>{1});
    for (const SettingRow& row : rows) {
        tolerate([&] {
            check_block(row.section, data);
            row.get(data);
        });
    }
    Suspects suspects;
    for (auto list : {TagList::parse(data), TagList::guess(data)}) {
        while (const auto record = list ? list->next() : std::nullopt) {
            record->read(record->verified_order().value_or(IdOrder::PcEpcCrc));
            suspects.confirm(record->id);
        }
        suspects.next_reply();
    }
    parse_text(data);
    tolerate([&] { line_of(data); });
    tolerate([&] { parse_record_count(data); });
    tolerate([&] { return_loss_db(parse_vswr(data).average); });
    tolerate([&] { check_image_size(data.size()); });
}

void decode(Decoder&& decoder, ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        if (decoder.push(byte) == Decoded::Reply) {
            tolerate([&] { parse_every_way(decoder.reply().value()); });
        }
        decoder.progress(Opcode::Inventory);
    }
}

}  // namespace
}  // namespace rfidd::ex10

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd::ex10;
    decode(EnvelopeDecoder(), {data, size});
    decode(BareDecoder(), {data, size});
    parse_every_way({data, size});
    return 0;
}
