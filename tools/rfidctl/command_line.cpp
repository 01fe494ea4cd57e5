#include "tools/rfidctl/command_line.h"

#include <ranges>

#include <CLI/CLI.hpp>

#include "base/text.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t help_indent = 28;
constexpr std::size_t help_width = 80;

std::string fit_help(const std::string& help) {
    std::vector<std::string> lines;
    for (const auto paragraph : std::views::split(help, '\n')) {
        std::ranges::move(wrap(std::string_view(paragraph), help_width - help_indent), std::back_inserter(lines));
    }
    return join(lines, "\n");
}

bool has_hidden_alias(const Option& option) {
    return option.alias.starts_with("--");
}

void declare(CLI::App& app, const Option& option) {
    using enum Option::Times;
    if (option.name.starts_with('-') && option.value.empty()) {
        app.add_flag(option.name)->description(fit_help(option.help))->disable_flag_override();
        return;
    }
    const bool has_letter = !option.alias.empty() && !has_hidden_alias(option);
    CLI::Option* added = app.add_option(has_letter ? option.alias + "," + option.name : option.name);
    added->description(fit_help(option.help))->type_name(option.value);
    if (has_hidden_alias(option)) {
        app.add_option(option.alias)->group("");
    }
    added->required(option.times == Once || option.times == AtLeastOnce);
    if (option.times == LastCounts) {
        added->take_last();
    }
    if (option.times == Any || option.times == AtLeastOnce) {
        added->take_all();
        if (!option.name.starts_with('-')) {
            added->expected(1, -1)->allow_extra_args();
        }
    }
}

void declare(CLI::App& app, const Command& command) {
    app.require_subcommand(0, 1);
    for (const Option& option : command.options) {
        declare(app, option);
    }
    for (const Command& subcommand : command.subcommands) {
        declare(*app.add_subcommand(subcommand.name, fit_help(subcommand.help))->group("Commands"), subcommand);
    }
}

/// Goes down the commands that were named. `path` is left as the way to the last.
void gather(const CLI::App& app, const Command& command, Invocation& invocation, std::string& path) {
    invocation.run = command.run;
    for (const Option& option : command.options) {
        const CLI::Option* given = app.get_option(option.name);
        if (has_hidden_alias(option) && app.count(option.alias) > 0) {
            if (given->count() > 0) {
                throw misuse("give {} or {}, not both", option.name, option.alias);
            }
            given = app.get_option(option.alias);
        }
        if (given->count() > 0) {
            const Value::Texts& words = given->results();
            invocation.arguments.set(option.name,
                                     option.times == Option::Times::LastCounts ? Value::Texts{words.back()} : words);
        }
    }
    std::vector<std::string> names;
    for (const Command& subcommand : command.subcommands) {
        if (app.got_subcommand(subcommand.name)) {
            path += " " + subcommand.name;
            return gather(*app.get_subcommand(subcommand.name), subcommand, invocation, path);
        }
        names.push_back(subcommand.name);
    }
    const CLI::App* top = &app;
    while (top->get_parent() != nullptr) {
        top = top->get_parent();
    }
    for (const std::string& extra : top->remaining(true)) {
        if (extra == "--") {
            continue;
        }
        if (extra.starts_with('-')) {
            throw misuse("unknown flag {}\nSee: {} --help", quote(extra.substr(0, extra.find('='))), path);
        }
        if (names.empty()) {
            throw misuse("the argument {} is one too many\nSee: {} --help", quote(extra), path);
        }
        throw misuse("unknown command {}{}\nSee: {} --help", quote(extra), suggest(extra, names), path);
    }
}

std::string named_commands(const CLI::App& app) {
    const auto named = app.get_subcommands();
    return app.get_name() + (named.empty() ? "" : " " + named_commands(*named.front()));
}

/// Turns `help scan` into `scan --help`, and says whether it has.
bool reword_help(std::vector<const char*>& words) {
    auto word = words.begin() + 1;
    for (; word < words.end() && **word == '-'; ++word) {
        const std::string_view flag = *word;
        word += (flag == "--reader" || flag == "-r") && word + 1 < words.end() ? 1 : 0;
    }
    if (word >= words.end() || *word != std::string_view("help")) {
        return false;
    }
    words.erase(word);
    words.push_back("--help");
    return true;
}

}  // namespace

std::optional<Invocation> parse_command_line(const Commands& commands, int argc, char** argv, Fail& fail) {
    const Command top{
        "rfidctl",
        "Controls the UHF RFID readers of rfidd.",
        {{"--session", "", "Talk to an rfidd on the session bus"},
         {"--json", "", "Print JSON; for a stream, one object a line"},
         {"--reader", "ID", "The reader's ID or port, if there are several", Option::Times::LastCounts, "-r"}},
        nullptr,
        commands};
    CLI::App app(top.help, top.name);
    app.set_version_flag("--version", "rfidctl " RFIDD_VERSION, "Print the version and exit");
    app.fallthrough()->allow_extras();
    app.get_formatter()->column_width(help_indent);
    app.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app.get_formatter()->label("REQUIRED", "");
    app.get_formatter()->label("Positionals", "Arguments");
    app.footer("--session, --json and --reader ID work with every command. See rfidctl(1).");  // Commands inherit it.
    declare(app, top);
    for (const Command& command : commands) {
        if (command.fail != nullptr) {
            app.get_subcommand(command.name)->preparse_callback([&](std::size_t /*left*/) { fail = command.fail; });
        }
    }
    app.footer("Exit status: 0 done, 1 failure, 2 usage error, 3 no tag. See rfidctl(1).");
    std::vector<const char*> words(argv, argv + argc);
    const bool is_help_command = reword_help(words);
    Invocation invocation;
    std::string path = top.name;
    try {
        app.parse(static_cast<int>(words.size()), words.data());
    } catch (const CLI::CallForVersion& version) {
        print_line(version.what());
        return std::nullopt;
    } catch (const CLI::CallForHelp&) {
        if (is_help_command) {
            gather(app, top, invocation, path);  // For its error, if there is no such command.
        }
        print(app.help());
        return std::nullopt;
    } catch (const CLI::ParseError& error) {
        throw misuse("{}\nSee: {} --help", printable(error.what()), named_commands(app));
    }
    gather(app, top, invocation, path);
    if (invocation.run == nullptr) {
        throw misuse("no command is given\nStart with: rfidctl list\nSee: rfidctl --help");
    }
    return invocation;
}

}  // namespace rfidd::ctl
