#include "tools/rfidctl/epc_argument.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

void show_epc_forms(Context& context) {
    const EpcHints hints = hints_from(context.arguments());
    const Epc epc = encode_epc(context.arguments().text("TEXT"), hints);
    const Gs1Forms forms = decode_epc(epc, hints.prefix_length);
    Values result{{"hex", epc.hex()},
                  {"scheme", forms.scheme},
                  {"tag-uri", forms.tag_uri},
                  {"uri", forms.identity.uri},
                  {"gs1", forms.identity.element_string}};
    std::erase_if(result, [](const auto& entry) { return entry.second.text().empty(); });
    if (context.printed_json(result)) {
        return;
    }
    // Not a table, which would break a long form in two where one wants to copy it.
    std::vector<std::string> lines;
    for (const char* key : {"hex", "scheme", "tag-uri", "uri", "gs1"}) {
        if (result.contains(key)) {
            lines.push_back(fmt::format("{:9}{}", key, result.at(key).text()));
        }
    }
    print_lines(lines);
}

}  // namespace

Commands epc_commands() {
    return {{"epc", "Show a GS1 EPC in all its forms",
             with_hint_options({Option::required("TEXT", "Hex, a URI, or an element string: '(01)GTIN(21)SERIAL'")}),
             show_epc_forms}};
}

}  // namespace rfidd::ctl
