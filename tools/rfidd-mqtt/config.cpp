#include "tools/rfidd-mqtt/config.h"

#include <openssl/sha.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <climits>
#include <filesystem>

#include <systemd/sd-id128.h>

#include "base/text.h"
#include "base/text_file.h"
#include "toml/table.h"
#include "tools/rfidd-mqtt/tls.h"
#include "tools/rfidd-mqtt/topic.h"

namespace rfidd::mqtt {
namespace {

constexpr std::size_t longest_value = 1024;
constexpr std::size_t longest_password = 65535;

std::string host_name() {
    std::array<char, HOST_NAME_MAX + 1> name{};
    ::gethostname(name.data(), name.size() - 1);
    return name.data();
}

std::vector<Param> config_params() {
    // Someone may have put a password into the address.
    std::vector<Param> params{Param::text("broker", longest_value, "").secret(), Param::texts("events", "")};
    for (const char* key : {"topic", "username", "password-file", "ca-file", "cert-file", "key-file"}) {
        params.push_back(Param::text(key, longest_value, ""));
    }
    return params;
}

void check_events(const std::vector<std::string>& events) {
    const std::vector<std::string> kinds{"read", "arrived", "departed", "report", "pin", "fault", "reader", "lost"};
    for (const std::string& event : events) {
        if (std::ranges::count(kinds, event) == 0) {
            throw Error(Errc::InvalidArgument, "unknown event {}{}", quote(event), suggest(event, kinds));
        }
    }
}

void check_key(const Config& config, const std::string& key) {
    const auto needs = [&key](bool is_there, std::string_view what) {
        if (!is_there) {
            throw Error(Errc::InvalidArgument, "{} needs {}", key, what);
        }
    };
    if (key == "topic") {
        check_topic(config.topic);
    } else if (key == "events") {
        check_events(config.events);
    } else if (key == "username") {
        needs(!config.username.empty() && printable(config.username) == config.username,
              "a name without control characters");
    } else if (key == "password-file") {
        needs(!config.username.empty(), "a username");
        config.read_password();
    } else if (key == "ca-file") {
        needs(config.broker.tls, "a broker that begins with mqtts://");
        Tls().trust(config.ca_file);
    } else if (key == "cert-file") {
        needs(config.broker.tls, "a broker that begins with mqtts://");
        needs(!config.key_file.empty(), "a key-file");
        Tls().use_certificate(config.cert_file);
    } else if (key == "key-file") {
        needs(!config.cert_file.empty(), "a cert-file");
        Tls tls;
        tls.use_certificate(config.cert_file);
        tls.use_key(config.key_file);
    }
}

}  // namespace

Address Address::parse(std::string_view url) {
    if (url.contains('@')) {
        throw Error(Errc::InvalidArgument, "broker takes no user or password; use username and password-file");
    }
    const auto refuse_if = [url](bool is_bad, std::string_view why) {
        if (is_bad) {
            throw Error(Errc::InvalidArgument, "the broker {} {}; write mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS",
                        quote(url.substr(0, url.find('?'))), why);
        }
    };
    Address address{.tls = url.starts_with("mqtts://")};
    refuse_if(!address.tls && !url.starts_with("mqtt://"), "is no MQTT address");
    std::string_view host = url.substr(url.find("//") + 2);
    host.remove_suffix(host.ends_with('/') ? 1 : 0);

    address.port = address.tls ? 8883 : 1883;
    if (const std::size_t colon = host.rfind(':'); colon != std::string_view::npos && !host.ends_with(']')) {
        const auto [end, problem] = std::from_chars(host.begin() + colon + 1, host.end(), address.port);
        refuse_if(problem != std::errc() || end != host.end() || address.port == 0,
                  "does not end in a port from 1 to 65535");
        host = host.substr(0, colon);
    }
    const bool is_ipv6 = host.starts_with('[') && host.ends_with(']');
    address.host = is_ipv6 ? host.substr(1, host.size() - 2) : host;
    const auto is_allowed = [is_ipv6](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view(is_ipv6 ? ".-_:%" : ".-_").contains(static_cast<char>(c));
    };
    refuse_if(address.host.empty() || !std::ranges::all_of(address.host, is_allowed), "has no valid host");
    return address;
}

std::string Address::url() const {
    return fmt::format("{}://{}:{}", tls ? "mqtts" : "mqtt", host.contains(':') ? "[" + host + "]" : host, port);
}

Config Config::load(const std::string& file) {
    const TomlTable table = TomlTable::parse(read_needed_file(file), file);
    const Values values = table.values(config_params());
    if (!values.contains("broker")) {
        throw Error(Errc::InvalidArgument, "{}: it names no broker; add a line such as broker = \"mqtt://HOST:1883\"",
                    file);
    }
    const auto path = [&](std::string_view key) -> std::string {
        const Value* name = find(values, key);
        return name != nullptr ? (std::filesystem::absolute(file).parent_path() / name->text()).string() : "";
    };
    Config config{.topic = value_or(values, "topic", "rfidd/" + topic_level(host_name())).text(),
                  .events = value_or(values, "events", Value::Texts()).texts(),
                  .username = value_or(values, "username", "").text(),
                  .password_file = path("password-file"),
                  .ca_file = path("ca-file"),
                  .cert_file = path("cert-file"),
                  .key_file = path("key-file")};
    table.for_each([&](const std::string& key, const Value& value) {
        if (key == "broker") {
            config.broker = Address::parse(value.text());
        }
    });
    table.for_each([&](const std::string& key, const Value& /*value*/) { check_key(config, key); });
    return config;
}

std::string Config::client_id() const {
    // Machines that are cloned from one image share their ID, and a container may have none.
    sd_id128_t machine{};
    sd_id128_get_machine(&machine);
    const std::string text = fmt::format("{}\n{}\n{}", to_hex(machine.bytes), host_name(), topic);
    std::array<std::uint8_t, SHA256_DIGEST_LENGTH> digest{};
    SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
    // Every broker must take 23 letters and digits.
    return "rfidd" + to_hex(std::span(digest).first(9));
}

std::string Config::read_password() const {
    std::string password = read_needed_file(password_file);
    password.erase(password.find_last_not_of("\r\n") + 1);
    if (password.empty() || password.size() > longest_password || password.contains('\n') || password.contains('\0')) {
        throw Error(Errc::InvalidArgument, "{}: it must hold the password alone, on one line", password_file);
    }
    return password;
}

std::string read_needed_file(const std::string& path) {
    std::optional<std::string> text = read_text_file(path);
    if (!text) {
        throw Error(Errc::InvalidArgument, "{}: there is no such file", path);
    }
    return *std::move(text);
}

}  // namespace rfidd::mqtt
