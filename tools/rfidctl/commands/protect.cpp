#include "base/text.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/protection.h"
#include "tools/rfidctl/tag_choice.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

/// One that is typed unseen is asked for twice, since a slip would lock its owner out.
Password new_password(const Arguments& arguments) {
    const std::string flag = "--new-password";
    const std::string password = *password_from(arguments, flag, "new password", true);
    if (!arguments.has(flag) && !arguments.has(flag + "-file") &&
        password_from(arguments, flag, "new password again", true) != password) {
        throw misuse("the two passwords differ, so nothing was done");
    }
    return parse_password(password, flag);
}

void print_undoing(Context& context, const std::string& epc, const Value::Texts& areas) {
    const Arguments& arguments = context.arguments();
    const std::string program =
        context.program() + (arguments.has("--reader") ? " --reader " + context.reader().id() : "");
    const std::string tid = arguments.has("--tid") ? " --tid " + to_hex(parse_hex(arguments.text("--tid"))) : "";
    print_line("To undo this:");
    print_line(
        fmt::format("  {} lock {} \\\n    {}=unlock --ask-password{}", program, epc, join(areas, "=unlock "), tid));
    print_line(fmt::format("  {} write {} \\\n    reserved {} 00000000 --ask-password{}", program, epc,
                           access_password_word, tid));
}

void protect_tag(Context& context) {
    const bool with_user = context.arguments().has("--user");
    context.require("lock", "command to lock a tag");
    const TagChoice choice = TagChoice::from(context.arguments());
    const Value::Rows steps = protection_steps(new_password(context.arguments()), with_user);
    Values tag;
    try {
        tag = context.call("Tags.Apply", {Value(choice.epc), Value(steps), choice.options}).values();
    } catch (const Failure& failure) {
        if (!std::string_view(failure.what()).starts_with("1 of 2 steps")) {
            throw;
        }
        throw Failure(failure.name(), fmt::format("{}\nThe tag has the new password, but may not be locked.\n"
                                                  "To try again, give that as its present password too.",
                                                  failure.what()));
    }
    const std::string& epc = tag.at("epc").text();
    const Value::Texts areas = protected_areas(with_user);
    if (context.printed_json(Values{{"epc", epc}, {"tid", tag.at("tid")}, {"locked", areas}})) {
        return;
    }
    print_line(fmt::format("Protected the tag {}.", epc));
    print_lines(
        wrap(fmt::format("It now takes the password to change its EPC{}, and to read or change its passwords. {}",
                         with_user ? " or its user memory" : "",
                         with_user ? "Anyone can still read its EPC and user memory."
                                   : "Its user memory is as it was; --user locks that too."),
             Screen::current().columns));
    print_undoing(context, epc, areas);
}

}  // namespace

Commands protect_commands() {
    return {{"protect", "Set a tag's access password, and lock it with that",
             TagChoice::with_options({TagChoice::epc_option(),
                                      {"--new-password", "HEX", "8 hex digits; by default it is asked for"},
                                      {"--new-password-file", "FILE", "Read it from FILE; - is standard input"},
                                      {"--user", "", "Also lock the user memory"}}),
             protect_tag}};
}

}  // namespace rfidd::ctl
