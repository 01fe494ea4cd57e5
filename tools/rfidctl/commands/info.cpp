#include "drivers/common/gen2/gen2.h"
#include "tools/rfidctl/chips.h"
#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/tag_choice.h"

namespace rfidd::ctl {
namespace {

void show_reader(Context& context) {
    const Values& reader = context.reader().properties;
    if (context.printed_json(reader)) {
        return;
    }
    const std::string baud = show(reader, "BaudRate");
    print_facts({{"Reader", show(reader, "Id")},
                 {"Model", show(reader, "Model")},
                 {"Driver", show(reader, "Driver")},
                 {"Serial number", show(reader, "SerialNumber")},
                 {"Firmware", show(reader, "FirmwareVersion")},
                 {"Port", show(reader, "Port") + (baud == "0" ? "" : " at " + baud + " baud")},
                 {"State", show(reader, "State")},
                 {"Reason", show(reader, "StateReason")},
                 {"Inventory", value_or(reader, "Running", false).flag() ? "running" : "stopped"},
                 {"Antennas", show(reader, "Antennas")},
                 {"Capabilities", show(reader, "Capabilities")}});
}

void show_tag(Context& context) {
    const TagChoice choice = TagChoice::from(context.arguments());
    const Values tag = context.call("Tags.Apply", {Value(choice.epc), Value(Value::Rows()), choice.options}).values();
    const Bytes pc_bytes = parse_hex(
        context.call("Tags.Read", {tag.at("epc"), Value("epc"), Value(pc_word), Value(1U), choice.options}).text());
    const Pc pc{Cursor(pc_bytes).u16be()};
    const Bytes tid = tag.at("tid").bytes();
    Values facts = identify_chip(tid);
    facts.insert({{"epc", tag.at("epc")}, {"pc", pc.bits}, {"tid", to_hex(tid)}});
    add_uri(facts);
    if (context.printed_json(facts)) {
        return;
    }
    const auto name_or_code = [&](const char* name, const char* code) {
        return facts.contains(code) && !facts.contains(name) ? fmt::format("unknown ({:03X})", facts.at(code).integer())
                                                             : show(facts, name);
    };
    print_facts({{"EPC", show(facts, "epc")},
                 {"GS1 identity", show(facts, "uri")},
                 {"Element string", show(facts, "gs1")},
                 {"PC", fmt::format("{:04X} ({} bits{})", pc.bits, pc.epc_words() * 16, pc.is_iso() ? ", ISO" : "")},
                 {"TID", to_hex(tid)},
                 {"Chip maker", name_or_code("maker", "mdid")},
                 {"Chip model", name_or_code("model", "tmn")}});
}

void show_info(Context& context) {
    if (context.arguments().has("EPC")) {
        return show_tag(context);
    }
    for (const Option& option : TagChoice::with_options({})) {
        if (context.arguments().has(option.name)) {
            throw misuse("{} is for a tag; give its EPC, or 'any'", option.name);
        }
    }
    show_reader(context);
}

}  // namespace

Commands info_commands() {
    return {{"info", "Describe the reader, or a tag and its chip",
             TagChoice::with_options({{"EPC", "", "A tag, or 'any' for the only one in the field"}}), show_info}};
}

}  // namespace rfidd::ctl
