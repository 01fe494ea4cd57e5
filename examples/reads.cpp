// Prints the EPC of each read. usage: reads READER
// c++ reads.cpp -o reads -lsystemd

#include <iostream>
#include <string>

#include <systemd/sd-bus.h>

static int on_tags_read(sd_bus_message* signal, void* /*data*/, sd_bus_error* /*error*/) {
    sd_bus_message_skip(signal, "t");
    sd_bus_message_enter_container(signal, 'a', "a{sv}");
    for (; sd_bus_message_enter_container(signal, 'a', "{sv}") > 0; sd_bus_message_exit_container(signal)) {
        for (; sd_bus_message_enter_container(signal, 'e', "sv") > 0; sd_bus_message_exit_container(signal)) {
            const char* text = nullptr;
            sd_bus_message_read(signal, "s", &text);
            if (text == std::string("epc") && sd_bus_message_read(signal, "v", "s", &text) > 0) {
                std::cout << text << '\n' << std::flush;
            } else {
                sd_bus_message_skip(signal, "v");
            }
        }
    }
    return 0;
}

int main(int argc, char** argv) {
    const std::string reader = std::string("/org/rfidd1/reader/") + argv[argc - 1];
    const char* inventory = "org.rfidd1.Inventory";
    sd_bus* bus = nullptr;
    sd_bus_error error{};
    if (sd_bus_open_system(&bus) < 0 ||
        sd_bus_match_signal(bus, nullptr, "org.rfidd1", reader.c_str(), inventory, "TagsRead", on_tags_read, nullptr) <
            0 ||
        sd_bus_call_method(bus, "org.rfidd1", reader.c_str(), inventory, "Start", &error, nullptr, "a{sv}", 0) < 0) {
        std::cerr << (error.message != nullptr ? error.message : "cannot reach the system bus") << '\n';
        return 1;
    }
    // The inventory runs for as long as this program stays on the bus.
    for (int handled = 0; handled >= 0; handled = sd_bus_process(bus, nullptr)) {
        sd_bus_wait(bus, handled > 0 ? 0 : UINT64_MAX);
    }
}
