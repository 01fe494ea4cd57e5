#include <algorithm>
#include <limits>

#include "base/text.h"
#include "drivers/common/gen2/gen2.h"
#include "tools/rfidctl/ascii.h"
#include "tools/rfidctl/epc_argument.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/table.h"
#include "tools/rfidctl/tag_choice.h"

namespace rfidd::ctl {
namespace {

constexpr std::int64_t most_words = 4096;

std::string bank_argument(const Arguments& arguments) {
    return std::string(name_of(parse_bank(arguments.text("BANK"))));
}

/// 0 if it was left out.
std::uint32_t number_argument(const Arguments& arguments, std::string_view name,
                              std::int64_t most = std::numeric_limits<std::uint32_t>::max()) {
    return arguments.has(name) ? static_cast<std::uint32_t>(arguments.integer(name, 0, most)) : 0;
}

/// Unlike the method of the same name, a step of Apply says which tag it has reached.
Values apply_one_step(Context& context, const TagChoice& tag, const Values& step) {
    try {
        return context.call("Tags.Apply", {Value(tag.epc), Value(Value::Rows{step}), tag.options}).values();
    } catch (const Failure& failure) {
        // A reader may try a password of zero, and report that as refused.
        if (failure.cause().contains("did not accept the password") && !tag.options.contains("password")) {
            throw Failure(failure.name(), "the tag has an access password; give it, for example with --ask-password");
        }
        throw failure.without_steps();
    }
}

/// `facts`, with the tag's EPC as it was before the step, and its TID.
Values with_tag(Values facts, const Values& applied) {
    facts.insert({{"epc", applied.at("old-epc")}, {"tid", applied.at("tid")}});
    return facts;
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
    std::uint32_t word = number_argument(arguments, "WORD");
    const std::uint32_t count = number_argument(arguments, "COUNT", most_words);
    const TagChoice tag = TagChoice::from(arguments);
    Values facts{{"epc", tag.epc}};
    std::string data;
    if (bank == "epc" && arguments.has("--text") && !arguments.has("WORD")) {
        // The CRC and the PC before the EPC are no text, and what lies behind it is left over from a longer one.
        const Message applied = context.call("Tags.Apply", {Value(tag.epc), Value(Value::Rows()), tag.options});
        facts = with_tag({}, applied.values());
        word = first_epc_word;
        data = facts.at("epc").text();
    } else if (tag.epc.empty() && context.wants_json()) {
        const Values applied =
            apply_one_step(context, tag, {{"op", "read"}, {"bank", bank}, {"word", word}, {"count", count}});
        facts = with_tag({}, applied);
        data = applied.at("data").texts().at(0);
    } else {
        data = context.call("Tags.Read", {Value(tag.epc), Value(bank), Value(word), Value(count), tag.options}).text();
    }
    facts.insert({{"bank", bank}, {"word", word}, {"count", data.size() / 4}, {"data", data}});
    if (arguments.has("--text")) {
        data = show_ascii(parse_hex(data));
        facts["text"] = data;
    }
    context.report(facts, data);
}

Bytes data_argument(const Arguments& arguments) {
    const std::string typed = arguments.text("DATA");
    if (arguments.has("--text")) {
        return ascii_words(typed, "DATA");
    }
    return parse_hex(typed.starts_with('@') ? read_secret(typed.substr(1)) : typed, "DATA");
}

void write_memory(Context& context) {
    const Arguments& arguments = context.arguments();
    const std::string bank = bank_argument(arguments);
    const std::uint32_t word = number_argument(arguments, "WORD");
    const Bytes data = data_argument(arguments);
    const Values applied = apply_one_step(context, choose_for_writing(arguments),
                                          {{"op", "write"}, {"bank", bank}, {"word", word}, {"data", to_hex(data)}});
    context.report(with_tag({{"bank", bank}, {"word", word}, {"count", data.size() / 2}}, applied),
                   fmt::format("Wrote {} to the {} bank, at word {}.", counted(data.size() / 2, "word"), bank, word));
}

void write_epc(Context& context) {
    const Arguments& arguments = context.arguments();
    const std::string typed = arguments.text("NEW_EPC");
    const std::string text = arguments.has("--text") ? to_hex(ascii_words(typed, "NEW_EPC")) : typed;
    Values hints;
    const std::string new_epc = prepare_new_epc(text, arguments, hints);
    TagChoice tag = choose_for_writing(arguments);
    tag.options.merge(hints);
    const Values applied = apply_one_step(context, tag, {{"op", "write-epc"}, {"new_epc", text}});
    context.report(with_tag({{"new_epc", new_epc}}, applied), fmt::format("The tag's EPC is now {}.", new_epc));
}

/// A tag takes a lock without a password only if its password is zero, and then it takes the unlock as well.
void warn_if_unprotected(const Context& context, const TagChoice& tag, const TextMap& actions, const std::string& epc) {
    const bool locks = std::ranges::any_of(actions, [](const auto& entry) { return entry.second == "lock"; });
    if (locks && value_or(tag.options, "password", "00000000") == "00000000") {
        const std::string warning = fmt::format(
            "the tag's password is zero, so this lock keeps nobody out\n"
            "Give it a password with: {} protect {}",
            context.program(), epc);
        tell(context.wants_json() ? to_json(Values{{"warning", warning}}) : "rfidctl: warning: " + warning);
    }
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
    const Values result = apply_one_step(context, tag, {{"op", "lock"}, {"actions", dictionary(applied)}});
    context.report(with_tag({{"actions", dictionary(applied)}}, result),
                   fmt::format("Set {} on {}.", show_pairs(applied), tag.describe()));
    warn_if_unprotected(context, tag, actions, result.at("epc").text());
}

void kill_tag(Context& context) {
    context.reader();
    const TagChoice tag = TagChoice::from(context.arguments());
    confirm(context.arguments(), fmt::format("This kills {}. It will never answer again.", tag.describe()));
    const std::string password = *password_from(context.arguments(), "--kill-password", "kill password", true);
    Value epc(tag.epc);
    if (tag.epc.empty() && context.wants_json()) {
        // Kill does not say which tag it has reached, and afterwards none can be asked.
        epc = context.call("Tags.Apply", {epc, Value(Value::Rows()), tag.options}).values().at("epc");
    }
    context.call("Tags.Kill", {epc, Value(password), tag.options});
    context.report({{"epc", epc}}, fmt::format("Killed {}.", tag.describe()));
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
         TagChoice::with_options({epc,
                                  bank,
                                  {word.name, "", word.help},
                                  {"COUNT", "", "How many words; by default the rest of the bank"},
                                  {"--text", "", "Print it as ASCII"}}),
         read_memory},
        {"write", "Write a tag's memory",
         TagChoice::with_options({epc,
                                  bank,
                                  word,
                                  Option::required("DATA", "Whole words in hex, or @FILE"),
                                  {"--text", "", "DATA is ASCII text"},
                                  no_verify,
                                  block}),
         write_memory},
        {"write-epc", "Give a tag a new EPC",
         TagChoice::with_options(with_hint_options({epc,
                                                    Option::required("NEW_EPC", "Hex, a GS1 URI or an element string"),
                                                    {"--text", "", "NEW_EPC is ASCII text"},
                                                    no_verify,
                                                    block})),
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
