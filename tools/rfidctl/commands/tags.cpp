#include <limits>

#include "base/text.h"
#include "drivers/common/gen2/gen2.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/table.h"
#include "tools/rfidctl/tag_choice.h"

namespace rfidd::ctl {
namespace {

constexpr std::int64_t most_words = 4096;

std::string bank_argument(const Arguments& arguments) {
    return std::string(name_of(parse_bank(arguments.text("BANK"))));
}

std::uint32_t word_argument(const Arguments& arguments) {
    return static_cast<std::uint32_t>(arguments.integer("WORD", 0, std::numeric_limits<std::uint32_t>::max()));
}

TagChoice choose_for_writing(const Arguments& arguments) {
    TagChoice tag = TagChoice::from(arguments);
    arguments.pass_on("--block", "b", tag.options);
    if (arguments.has("--no-verify")) {
        tag.options["verify"] = false;
    }
    return tag;
}

void read_memory(Context& context) {
    const Arguments& arguments = context.arguments();
    const std::string bank = bank_argument(arguments);
    const std::uint32_t word = word_argument(arguments);
    const auto count = static_cast<std::uint32_t>(arguments.integer("COUNT", 0, most_words));
    const TagChoice tag = TagChoice::from(arguments);
    const std::string data =
        context.call("Tags.Read", {Value(tag.epc), Value(bank), Value(word), Value(count), tag.options}).text();
    const auto words = static_cast<std::uint32_t>(data.size() / 4);
    context.report({{"epc", tag.epc}, {"bank", bank}, {"word", word}, {"count", words}, {"data", data}}, data);
}

void write_memory(Context& context) {
    const Arguments& arguments = context.arguments();
    const std::string bank = bank_argument(arguments);
    const std::uint32_t word = word_argument(arguments);
    const std::string typed = arguments.text("DATA");
    const Bytes data = parse_hex(typed.starts_with('@') ? read_secret(typed.substr(1)) : typed, "DATA");
    const TagChoice tag = choose_for_writing(arguments);
    context.call("Tags.Write", {Value(tag.epc), Value(bank), Value(word), Value(to_hex(data)), tag.options});
    context.report({{"epc", tag.epc}, {"bank", bank}, {"word", word}, {"count", data.size() / 2}},
                   fmt::format("Wrote {} to the {} bank, at word {}.", counted(data.size() / 2, "word"), bank, word));
}

void write_epc(Context& context) {
    const std::string new_epc = to_hex(parse_hex(context.arguments().text("NEW_EPC"), "NEW_EPC"));
    const TagChoice tag = choose_for_writing(context.arguments());
    context.call("Tags.WriteEpc", {Value(tag.epc), Value(new_epc), tag.options});
    context.report({{"epc", tag.epc}, {"new_epc", new_epc}}, fmt::format("The tag's EPC is now {}.", new_epc));
}

void lock_tag(Context& context) {
    TextMap actions;
    LockBits bits;
    for (const std::string& word : context.arguments().texts("ACTION")) {
        const std::size_t equals = word.find('=');
        if (equals == std::string::npos) {
            throw misuse("{} is not AREA=ACTION, such as user=lock", quote(word));
        }
        const auto [entry, is_new] = actions.emplace(word.substr(0, equals), word.substr(equals + 1));
        if (!is_new) {
            throw misuse("the area {} is given twice", quote(entry->first));
        }
        bits.add(entry->first, entry->second);
    }
    const Values applied(actions.begin(), actions.end());
    context.require("lock", "command to lock a tag");
    const TagChoice tag = TagChoice::from(context.arguments());
    if (bits.is_permanent()) {
        confirm(context.arguments(),
                fmt::format("This sets {} on {}. It can never be undone.", show_pairs(applied), tag.describe()));
    }
    context.call("Tags.Lock", {Value(tag.epc), actions, tag.options});
    context.report({{"epc", tag.epc}, {"actions", dictionary(applied)}},
                   fmt::format("Set {} on {}.", show_pairs(applied), tag.describe()));
}

void kill_tag(Context& context) {
    context.reader();
    const TagChoice tag = TagChoice::from(context.arguments());
    confirm(context.arguments(), fmt::format("This kills {}. It will never answer again.", tag.describe()));
    const std::string password = *password_from(context.arguments(), "--kill-password", "kill password", true);
    context.call("Tags.Kill", {Value(tag.epc), Value(password), tag.options});
    context.report({{"epc", tag.epc}}, fmt::format("Killed {}.", tag.describe()));
}

}  // namespace

Commands tag_commands() {
    const Option epc = TagChoice::epc_option();
    const Option bank = Option::required("BANK", "reserved, epc, tid or user");
    const Option word = Option::required("WORD", "The first word of 16 bits, counting from 0");
    const Option no_verify{"--no-verify", "", "Do not read the data back"};
    const Option block{"--block", "", "Use Gen2's BlockWrite"};
    return {
        {"read", "Read a tag's memory",
         TagChoice::with_options(
             {epc, bank, word, Option::required("COUNT", "How many words; 0 for the rest of the bank")}),
         read_memory},
        {"write", "Write a tag's memory",
         TagChoice::with_options(
             {epc, bank, word, Option::required("DATA", "Whole words in hex, or @FILE"), no_verify, block}),
         write_memory},
        {"write-epc", "Give a tag a new EPC",
         TagChoice::with_options({epc, Option::required("NEW_EPC", "Whole words in hex"), no_verify, block}),
         write_epc},
        {"lock", "Lock or unlock a tag's memory and passwords",
         TagChoice::with_options({epc,
                                  {"ACTION", "",
                                   "AREA=ACTION. Areas: kill, access, epc, tid, user\n"
                                   "Actions: lock, unlock, permalock, permaunlock",
                                   Option::Times::AtLeastOnce},
                                  Option::yes()}),
         lock_tag},
        {"kill", "Silence a tag for ever",
         TagChoice::with_options({epc,
                                  {"--kill-password", "HEX", "The kill password; by default it is asked for"},
                                  {"--kill-password-file", "FILE", "Read it from FILE; - is standard input"},
                                  Option::yes()}),
         kill_tag},
    };
}

}  // namespace rfidd::ctl
