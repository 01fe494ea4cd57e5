#include <cstdlib>

#include "tests/drivers/common/gs1_round_trip.h"

namespace {

/// Three bytes choose the hints, and the rest is text.
std::optional<rfidd::Epc> encode_input(rfidd::ByteView input) try {
    static const std::vector<std::string> schemes = rfidd::gs1_scheme_names();
    rfidd::Cursor in(input);
    const auto below = [&in](std::size_t limit) {
        const unsigned number = in.u8();
        return number < limit ? std::optional(number) : std::nullopt;
    };
    rfidd::EpcHints hints{below(65), below(14)};
    if (const auto scheme = below(schemes.size())) {
        hints.scheme = schemes[*scheme];
    }
    const rfidd::ByteView rest = in.rest();
    const std::string text(rest.begin(), rest.end());
    const rfidd::Epc epc = rfidd::encode_epc(text, hints);
    return rfidd::form_of(text) == rfidd::EpcForm::Hex ? std::nullopt : std::optional(epc);
} catch (const rfidd::Error&) {
    return std::nullopt;
}

bool has_identity(const rfidd::Epc& epc) {
    const rfidd::Gs1Identity identity = rfidd::gs1_identity(epc);
    return !identity.uri.empty() || !identity.element_string.empty();
}

}  // namespace

/// The input is taken as text and as an EPC. Whatever is accepted must come back from each of its forms.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd;
    const ByteView input(data, size);
    const std::optional<Epc> encoded = encode_input(input);
    const Epc raw(input.first(std::min(size, Epc::max_size)));
    if ((encoded && !test::round_trip_failure(*encoded).empty()) ||
        (has_identity(raw) && !test::round_trip_failure(raw).empty())) {
        std::abort();
    }
    return 0;
}
