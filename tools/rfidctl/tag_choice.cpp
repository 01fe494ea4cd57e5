#include "tools/rfidctl/tag_choice.h"

#include "tools/rfidctl/epc_argument.h"
#include "tools/rfidctl/prompt.h"

namespace rfidd::ctl {

Option TagChoice::epc_option() {
    return Option::required("EPC", "Hex or a tag URI; 'any' for the only tag in the field");
}

std::vector<Option> TagChoice::with_options(std::vector<Option> own) {
    own.insert(own.end(), {{"--password", "HEX", "The access password; other users can see it"},
                           {"--password-file", "FILE", "Read it from FILE; - is standard input"},
                           {"--ask-password", "", "Ask for it"},
                           {"--tid", "HEX", "Choose the tag whose TID starts like this"},
                           {"--antenna", "N", "Use this antenna"}});
    return own;
}

TagChoice TagChoice::from(const Arguments& arguments, std::string_view epc_name) {
    TagChoice choice;
    if (const std::string epc = arguments.text(epc_name); epc != "any") {
        choice.epc = epc_of_tag(epc, epc_name);
        // An unset shell variable must not stand for whichever tag is near.
        if (choice.epc.empty()) {
            throw misuse("EPC is empty; for the only tag in the field, say 'any'");
        }
    }
    if (arguments.has("--tid")) {
        choice.options["tid"] = to_hex(parse_hex(arguments.text("--tid"), "--tid"));
    }
    arguments.pass_on("--antenna", "q", choice.options);
    if (const auto password =
            password_from(arguments, "--password", "access password", arguments.has("--ask-password"))) {
        choice.options["password"] = *password;
    }
    return choice;
}

std::string TagChoice::describe() const {
    if (!epc.empty()) {
        return "the tag " + epc;
    }
    const Value* tid = find(options, "tid");
    return tid != nullptr ? "the tag with the TID " + tid->text() : "the only tag in the field";
}

std::optional<std::string> password_from(const Arguments& arguments, const std::string& flag, std::string_view what,
                                         bool ask) {
    const std::string file_flag = flag + "-file";
    std::string text;
    if (arguments.has(flag) && arguments.has(file_flag)) {
        throw misuse("give {} or {}, not both", flag, file_flag);
    }
    if (arguments.has(flag)) {
        text = arguments.text(flag);
    } else if (arguments.has(file_flag)) {
        text = read_secret(arguments.text(file_flag));
    } else if (ask) {
        text = ask_secret(what, file_flag);
    } else {
        return std::nullopt;
    }
    return fmt::format("{:08X}", parse_password(text, fmt::format("the {}", what)));
}

}  // namespace rfidd::ctl
