#include <cstddef>
#include <cstdint>

#include "drivers/m100/wire/status.h"

namespace rfidd::m100 {
namespace {

template <typename Parse>
void tolerate(const Parse& parse) {
    try {
        parse();
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): refusing bad input is the right outcome
    }
}

void parse_every_way(const Frame& frame) {
    static const std::array requests{request::read(0, Bank::Tid, 0, 6), request::kill(1),
                                     request::pin(PinOperation::Read, 1), request::information(Information::Hardware)};
    for (const Request& request : requests) {
        answers(frame, request);
        tolerate([&] { Reply::parse(frame, request).value(); });
    }
    parse_notification(frame.parameters);
    tolerate([&] { parse_information(frame.parameters); });
    tolerate([&] { parse_power(frame.parameters); });
    tolerate([&] { parse_demodulator(frame.parameters); });
    tolerate([&] { parse_pin(frame.parameters); });
    tolerate([&] { parse_spectrum(frame.parameters); });
}

}  // namespace
}  // namespace rfidd::m100

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd::m100;
    const rfidd::ByteView bytes(data, size);
    Decoder decoder;
    const auto drain = [&decoder] {
        while (const auto frame = decoder.next()) {
            parse_every_way(*frame);
        }
    };
    for (const rfidd::ByteView piece : {bytes.first(size / 2), bytes.subspan(size / 2)}) {
        decoder.feed(piece);
        drain();
    }
    while (decoder.give_up()) {
        drain();
    }
    for (const Code code : {Code::Read, Code::Failure}) {
        parse_every_way({.code = code, .parameters = bytes});
    }
    return 0;
}
