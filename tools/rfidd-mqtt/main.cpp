#include <cstdlib>

#include <CLI/CLI.hpp>

#include "base/files.h"
#include "systemd/log.h"
#include "tools/rfidd-mqtt/bridge.h"

namespace rfidd::mqtt {
namespace {

constexpr int usage_error = 2;

int run_main(int argc, char** argv) {
    std::string config_file;
    std::string state_directory;
    bool session = false;
    bool check_only = false;
    bool verbose = false;
    CLI::App app("Publishes the events of rfidd on an MQTT broker.", "rfidd-mqtt");
    app.set_version_flag("--version", "rfidd-mqtt " RFIDD_VERSION);
    app.add_flag("--session", session, "Use the rfidd on the session bus, and the user's own files");
    app.add_option("--config", config_file, "Read FILE")->type_name("FILE");
    app.add_option("--state-dir", state_directory, "Keep the cursor in DIR")->type_name("DIR");
    app.add_flag("--check-config", check_only, "Check the configuration and exit");
    app.add_flag("--verbose", verbose, "Hold back no repeated messages");
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? EXIT_SUCCESS : usage_error;
    }
    Log::set_verbose(verbose);
    if (config_file.empty()) {
        config_file = (session ? user_config_home() + "/rfidd" : RFIDD_CONFIG_DIR) + "/mqtt.toml";
    }
    if (state_directory.empty()) {
        state_directory = session ? user_state_home() + "/rfidd-mqtt" : RFIDD_STATE_DIR;
    }
    const Config config = Config::load(config_file);
    if (check_only) {
        fmt::print("The configuration is valid. Events go to {} under {}, from the client {}.\n", config.broker.url(),
                   config.topic, config.client_id());
    } else {
        run_bridge(config, session, state_directory);
    }
    return EXIT_SUCCESS;
}

}  // namespace
}  // namespace rfidd::mqtt

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if logging itself fails
    rfidd::Log::set_program("rfidd-mqtt");
    try {
        return rfidd::mqtt::run_main(argc, argv);
    } catch (const std::exception& error) {
        rfidd::Log().error("{}", error.what());
        return EXIT_FAILURE;
    }
}
