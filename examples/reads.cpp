// Prints the EPC of each read, across replugs and restarts of rfidd. usage: reads READER
// c++ reads.cpp -o reads -lsystemd    (needs libsystemd-dev and nlohmann-json3-dev)

#include <unistd.h>

#include <array>
#include <iostream>
#include <string>

#include <nlohmann/json.hpp>
#include <systemd/sd-bus.h>

/// Gives a socket, or -1. The reader keeps reading while the socket is open, and need not be plugged in yet.
static int subscribe(sd_bus* bus, const char* reader) {
    sd_bus_message* call = nullptr;
    sd_bus_message* reply = nullptr;
    sd_bus_error error{};
    int socket = -1;
    sd_bus_message_new_method_call(bus, &call, "org.rfidd1", "/org/rfidd1", "org.rfidd1.Events", "Subscribe");
    sd_bus_message_set_auto_start(call, 0);
    sd_bus_message_append(call, "a{sv}", 3, "events", "as", 1, "read", "readers", "as", 1, reader, "inventory", "b", 1);
    if (sd_bus_call(bus, call, 0, &error, &reply) < 0) {
        std::cerr << error.message << '\n';
    } else if (sd_bus_message_read(reply, "h", &socket) > 0) {
        socket = dup(socket);  // The reply closes its own.
    }
    sd_bus_error_free(&error);
    sd_bus_message_unref(reply);
    sd_bus_message_unref(call);
    return socket;
}

/// Returns when rfidd stops.
static void print_reads(int socket) {
    std::string text;
    std::array<char, 4096> buffer{};
    for (ssize_t size = 0; (size = read(socket, buffer.data(), buffer.size())) > 0;) {
        text.append(buffer.data(), size);
        for (std::size_t end = 0; (end = text.find('\n')) != std::string::npos; text.erase(0, end + 1)) {
            const auto event = nlohmann::json::parse(text.substr(0, end));
            if (event["event"] == "read") {
                std::cout << event.value("epc", "") << '\n' << std::flush;
            } else {
                std::cerr << "lost: " << event.value("reason", "") << '\n';
            }
        }
    }
}

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
    sd_bus* bus = nullptr;
    if (argc != 2 || sd_bus_open_system(&bus) < 0) {
        std::cerr << (argc != 2 ? "usage: reads READER\n" : "cannot reach the system bus\n");
        return 1;
    }
    // Reads are not kept in the history, so there is no cursor to go on from.
    for (;; sleep(1)) {
        if (const int socket = subscribe(bus, argv[1]); socket >= 0) {
            print_reads(socket);
            close(socket);
        }
    }
}
