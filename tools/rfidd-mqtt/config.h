#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace rfidd::mqtt {

struct Address {
    /// From mqtt://HOST[:PORT] or mqtts://HOST[:PORT]. Throws InvalidArgument.
    static Address parse(std::string_view url);
    std::string url() const;

    bool tls = false;
    std::string host;
    std::uint16_t port = 0;
};

/// mqtt.toml. The files that it names are read again for each connection, so that a renewed certificate needs no
/// restart. An empty name means that there is none.
struct Config {
    /// Also checks the files that it names. Throws InvalidArgument, with the file and line.
    static Config load(const std::string& file);

    std::string status_topic() const { return topic + "/status"; }
    /// The same at each start, and different for each machine and topic.
    std::string client_id() const;
    std::string read_password() const;

    Address broker;
    std::string topic;
    std::vector<std::string> events;
    std::string username;
    std::string password_file;
    std::string ca_file;
    std::string cert_file;
    std::string key_file;
};

/// As `read_text_file`, but it is an error if there is none.
std::string read_needed_file(const std::string& path);

}  // namespace rfidd::mqtt
