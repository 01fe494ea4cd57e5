#include <cstdio>
#include <cstdlib>

#include <CLI/CLI.hpp>

#include "base/files.h"
#include "base/text.h"
#include "daemon/daemon.h"
#include "systemd/log.h"

namespace rfidd {
namespace {

constexpr int usage_error = 2;

/// On a session bus rfidd belongs to one user, and leaves the system's files alone.
void fill_in_defaults(Options& options) {
    options.config_must_exist = !options.config_file.empty();
    if (options.config_file.empty()) {
        options.config_file = (options.session ? user_config_home() + "/rfidd" : RFIDD_CONFIG_DIR) + "/rfidd.toml";
    }
    if (options.state_directory.empty()) {
        options.state_directory = options.session ? user_state_home() + "/rfidd" : RFIDD_STATE_DIR;
    }
}

int run_main(int argc, char** argv) {
    Options options;
    std::string probe;
    bool check_only = false;
    bool verbose = false;
    CLI::App app("Publishes UHF RFID readers on D-Bus.", "rfidd");
    app.set_version_flag("--version", "rfidd " RFIDD_VERSION);
    app.add_flag("--session", options.session, "Use the session bus, where everything is allowed");
    app.add_option("--config", options.config_file, "Read FILE, and conf.d beside it")->type_name("FILE");
    app.add_option("--state-dir", options.state_directory, "Keep remembered ports and the history in DIR")
        ->type_name("DIR");
    app.add_option("--probe", probe, probe_param().help)->check(CLI::IsMember(probe_param().choices));
    app.add_flag("--check-config", check_only, "Check the configuration and exit");
    app.add_flag("--verbose", verbose, "Log more, and hold back no repeats");
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? EXIT_SUCCESS : usage_error;
    }
    Log::set_verbose(verbose);
    fill_in_defaults(options);
    if (!probe.empty()) {
        options.probe = to_probe_mode(probe);
    }
    if (!check_only) {
        return run_daemon(options);
    }
    const Config config = options.load_config();
    for (const std::string& warning : config.warnings) {
        Log().warning("{}", warning);
    }
    fmt::print("The configuration is valid. [[reader]] sections: {}\n", config.readers.size());
    if (!config.stations.empty()) {
        fmt::print("[[station]] sections: {}\n", config.stations.size());
    }
    return EXIT_SUCCESS;
}

}  // namespace
}  // namespace rfidd

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if logging itself fails
    try {
        return rfidd::run_main(argc, argv);
    } catch (const std::exception& error) {
        rfidd::Log().error("{}", error.what());
        return EXIT_FAILURE;
    }
}
