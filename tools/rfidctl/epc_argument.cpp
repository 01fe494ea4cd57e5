#include "tools/rfidctl/epc_argument.h"

namespace rfidd::ctl {

std::string epc_of_tag(std::string_view text, std::string_view what) {
    const EpcForm form = form_of(text);
    if (form == EpcForm::Hex) {
        return to_hex(parse_hex(text, what));
    }
    if (form != EpcForm::TagUri) {
        throw misuse(
            "{} is {}, which several EPCs share; give the tag's hex or tag URI.\n"
            "'rfidctl scan' shows the hex beside each identity, and 'rfidctl epc' works it out.",
            what, form == EpcForm::PureUri ? "a pure-identity URI" : "an element string");
    }
    return encode_epc(text, {}).hex();
}

std::vector<Option> with_hint_options(std::vector<Option> own) {
    own.insert(own.end(), {{"--filter", "N", "GS1's filter: 0 any object, 1 retail item, 2 case"},
                           {"--prefix-length", "N", "Digits in the company prefix of an element string"},
                           {"--scheme", "NAME", "Such as sgtin-198; by default the shortest that fits"}});
    return own;
}

EpcHints hints_from(const Arguments& arguments) {
    EpcHints hints{.scheme = arguments.text("--scheme"), .are_flags = true};
    if (arguments.has("--filter")) {
        hints.filter = arguments.integer("--filter", 0, largest_epc_filter);
    }
    if (arguments.has("--prefix-length")) {
        hints.prefix_length = arguments.integer("--prefix-length", shortest_company_prefix, longest_company_prefix);
    }
    return hints;
}

std::string prepare_new_epc(std::string_view text, const Arguments& arguments, Values& options) {
    const Epc epc = encode_epc(text, hints_from(arguments));
    if (form_of(text) != EpcForm::Hex) {
        arguments.pass_on("--filter", "u", options);
        arguments.pass_on("--prefix-length", "u", options);
        options["scheme"] = decode_epc(epc).scheme;
    }
    return epc.hex();
}

}  // namespace rfidd::ctl
