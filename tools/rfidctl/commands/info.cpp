#include "drivers/common/gen2.h"
#include "tools/rfidctl/chips.h"
#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/tag_choice.h"

namespace rfidd::ctl {
namespace {

constexpr std::uint32_t shortest_tid_words = 2;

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

Bytes read_words(Context& context, const TagChoice& tag, Bank bank, std::uint32_t word, std::uint32_t count) {
    return parse_hex(
        context.call("Tags.Read", {Value(tag.epc), Value(name_of(bank)), Value(word), Value(count), tag.options})
            .text());
}

/// A tag does not say how long its TID is, and refuses a read past the end. Not every reader can tell why it refused.
Bytes read_tid(Context& context, const TagChoice& tag) {
    for (std::uint32_t words = usual_tid_words;; words -= 2) {
        try {
            return read_words(context, tag, Bank::Tid, 0, words);
        } catch (const Failure& failure) {
            if (words == shortest_tid_words || !(failure.is(Errc::MemoryOverrun) || failure.is(Errc::TagFailed))) {
                throw;
            }
        }
    }
}

void show_tag(Context& context) {
    TagChoice tag = TagChoice::from(context.arguments());
    const Pc pc{Cursor(read_words(context, tag, Bank::Epc, pc_word, 1)).u16be()};
    if (tag.epc.empty() && pc.epc_words() > 0) {
        tag.epc =
            to_hex(read_words(context, tag, Bank::Epc, first_epc_word, static_cast<std::uint32_t>(pc.epc_words())));
    }
    const Bytes tid = read_tid(context, tag);
    Values facts = identify_chip(tid);
    facts.insert({{"epc", tag.epc}, {"pc", pc.bits}, {"tid", to_hex(tid)}});
    add_uri(facts);
    if (context.printed_json(facts)) {
        return;
    }
    const auto name_or_code = [&](const char* name, const char* code) {
        return facts.contains(code) && !facts.contains(name) ? fmt::format("unknown ({:03X})", facts.at(code).integer())
                                                             : show(facts, name);
    };
    print_facts({{"EPC", tag.epc},
                 {"GS1 identity", show(facts, "uri")},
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
