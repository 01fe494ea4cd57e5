#include "tools/rfidsim/options.h"

#include <CLI/CLI.hpp>
#include <fmt/ranges.h>

#include "tools/rfidsim/families.h"

namespace rfidsim {
namespace {

Family family_named(std::string_view name) {
    std::vector<std::string_view> names;
    for (const Family& family : all_families()) {
        if (family.name == name) {
            return family;
        }
        names.push_back(family.name);
    }
    throw BadInput(fmt::format("unknown family {}: choose from {}", quote(name), fmt::join(names, ", ")));
}

std::string usage_footer() {
    std::string text = "Families:\n";
    for (const Family& family : all_families()) {
        text += fmt::format("  {:8}{}\n", family.name, family.description);
    }
    return text + "\nThe first line printed is the port. Commands are read from standard input: try 'help'.";
}

void choose_reader(Options& options, const std::string& what, const std::optional<std::string>& fallback) {
    if (what == "replay") {
        if (!options.capture) {
            throw BadInput("replay needs a capture file");
        }
        options.family = fallback.transform(family_named);
        return;
    }
    options.family = family_named(what);
    if (options.capture) {
        throw BadInput("unexpected argument " + quote(*options.capture));
    }
    if (fallback) {
        throw BadInput("--fallback is only for replay");
    }
}

}  // namespace

std::expected<Options, int> parse_options(int argc, const char* const* argv) {
    Options options;
    std::string what;
    std::optional<std::string> fallback;

    CLI::App app("Simulates a UHF RFID reader and its tags, on a pty or a loopback TCP port.", "rfidsim");
    app.footer(usage_footer());
    app.set_version_flag("--version", "rfidsim " RFIDSIM_VERSION);

    using Text = const std::string&;
    const auto option = [&](Text name, Text type, Text help, const std::function<void(Text)>& take) {
        return app.add_option_function<std::string>(name, take, help)->type_name(type);
    };
    const auto repeatable = [&](Text name, Text type, Text help, const std::function<void(Text)>& take) {
        app.add_option(name, help)->type_name(type)->take_all()->each(take);
    };
    const auto board_setting = [&](Text key, Text type, Text help) {
        option("--" + key, type, help, [&, key](Text value) { options.board_settings.emplace_back(key, value); });
    };

    app.add_option("FAMILY", what, "A family, or 'replay'")->type_name("")->required();
    option("FILE", "", "The capture to replay", [&](Text path) { options.capture = path; });
    option("--fallback", "FAMILY", "In a replay, simulate this family for all that the capture does not answer",
           [&](Text name) { fallback = name; });
    CLI::Option* link = app.add_option("--link", options.link, "Keep a symlink to the pty")->type_name("PATH");
    option("--tcp", "PORT", "Listen on 127.0.0.1 instead of a pty; 0 for any free port", [&](Text port) {
        options.tcp = parse_number<std::uint16_t>("--tcp", port);
    })->excludes(link);
    board_setting("baud", "N", "Line speed (default: the family's factory setting, as for the next three)");
    board_setting("parity", "none|even|odd", "Parity");
    board_setting("address", "N", "Bus address");
    board_setting("serial", "TEXT", "Serial number");
    repeatable("--tag", "'EPC [key=value...]'", "Add a tag, as the command 'add' does; repeatable",
               [&](Text tag) { options.tags.push_back(tag); });
    option("--tags", "N", "Add N different SGTIN-96 tags", [&](Text count) {
        options.generated_tags = parse_number("--tags", count, 0U, gen2::Field::most_generated);
    });
    option("--seed", "N", "Seed for the tags' slots, misses and signal strengths",
           [&](Text seed) { options.seed = parse_number<std::uint32_t>("--seed", seed); });
    app.add_flag_callback("--no-pace", [&] { options.paced = false; }, "Take next to no time on the line and the air");
    board_setting("latency-ms", "N", "Hold every answer this long, as a USB adapter does");
    board_setting("read-rate", "N", "Tag reads a second; 0 for no limit (default: 300, or 0 with --no-pace)");
    repeatable("--set", "KEY=VALUE", "Run the command 'set' before the port opens; repeatable", [&](Text setting) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos) {
            throw BadInput("--set needs KEY=VALUE, not " + quote(setting));
        }
        options.settings.emplace_back(setting.substr(0, equals), setting.substr(equals + 1));
    });

    try {
        app.parse(argc, argv);
    } catch (const CLI::Success& request) {
        return std::unexpected(app.exit(request));
    } catch (const CLI::ParseError& error) {
        throw BadInput(std::string(error.what()) + " (see --help)");
    }
    choose_reader(options, what, fallback);
    return options;
}

}  // namespace rfidsim
