#include "tools/rfidctl/epc_argument.h"
#include "tools/rfidctl/failure.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

bool may_be_gtin(std::string_view text) {
    return (text.size() == 8 || (text.size() >= 12 && text.size() <= 14)) &&
           text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::pair<Epc, Gs1Forms> forms_of(const std::string& text, const EpcHints& hints) {
    try {
        const Epc epc = encode_epc(text, hints);
        return {epc, decode_epc(epc, hints.prefix_length)};
    } catch (const Error& error) {
        if (!may_be_gtin(text)) {
            throw;
        }
        throw misuse(
            "{}\nIf it is a GTIN, it needs a serial to become an EPC:\n"
            "  rfidctl epc '(01){:0>14}(21)SERIAL' --prefix-length N --filter N",
            error.what(), text);
    }
}

void show_epc_forms(Context& context) {
    const auto [epc, forms] = forms_of(context.arguments().text("TEXT"), hints_from(context.arguments()));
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
