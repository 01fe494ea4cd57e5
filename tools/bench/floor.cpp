#include "tools/bench/floor.h"

#include <systemd/sd-bus.h>

#include "tools/bench/fed_reader.h"

namespace rfidd::bench {
namespace {

void append_entry(sd_bus_message* message, const char* key, const char* type, const void* value) {
    must(sd_bus_message_open_container(message, 'e', "sv"));
    must(sd_bus_message_append_basic(message, 's', key));
    must(sd_bus_message_open_container(message, 'v', type));
    must(sd_bus_message_append_basic(message, *type, value));
    must(sd_bus_message_close_container(message));
    must(sd_bus_message_close_container(message));
}

}  // namespace

BareEmitter::BareEmitter(const std::string& bus_address) : bus_(connect_to_bus(bus_address)) {
    for (std::uint32_t tag = 0; tag < 50; ++tag) {
        epcs_.push_back(to_hex(epc_of(tag)));
    }
}

void BareEmitter::emit(std::size_t reads) {
    const std::uint64_t time = std::chrono::system_clock::now().time_since_epoch() / 1us;
    const std::uint16_t pc = 0x3000;
    const std::uint16_t antenna = 1;
    const double rssi = -50;
    const std::uint32_t frequency = 865'700;
    sd_bus_message* signal = nullptr;
    must(sd_bus_message_new_signal(bus_.get(), &signal, path, "org.rfidd1.Inventory", "TagsRead"));
    const std::unique_ptr<sd_bus_message, decltype(&sd_bus_message_unref)> owner(signal, sd_bus_message_unref);
    must(sd_bus_message_append_basic(signal, 't', &++sequence_));
    must(sd_bus_message_open_container(signal, 'a', "a{sv}"));
    for (std::size_t read = 0; read < reads; ++read) {
        must(sd_bus_message_open_container(signal, 'a', "{sv}"));
        append_entry(signal, "epc", "s", epcs_.at(read).c_str());
        append_entry(signal, "time", "t", &time);
        append_entry(signal, "pc", "q", &pc);
        append_entry(signal, "antenna", "q", &antenna);
        append_entry(signal, "rssi", "d", &rssi);
        append_entry(signal, "frequency", "u", &frequency);
        must(sd_bus_message_close_container(signal));
    }
    must(sd_bus_message_close_container(signal));
    must(sd_bus_send(bus_.get(), signal, nullptr));
    must(sd_bus_flush(bus_.get()));
}

BareHop::BareHop()
    : thread_([this](const std::stop_token& stop) {
          while (!stop.stop_requested()) {
              if (!read_some(pty_.slave, 100ms).empty()) {
                  arrived_ = Clock::now();
              }
          }
      }) {}

Duration BareHop::measure(TimePoint until) {
    const Bytes frame(40, 0);
    const TimePoint sent = Clock::now();
    write_all(pty_.master, frame);
    std::this_thread::sleep_until(until);
    while (arrived_.load() < sent) {
        std::this_thread::sleep_for(1ms);
    }
    return arrived_.load() - sent;
}

}  // namespace rfidd::bench
