// What the configuration blocks mean (manual 5).
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "tools/rfidsim/iur/config.h"

namespace rfidsim::iur {

enum class Mode : std::uint8_t { Host = 0x00, Scan = 0x01, Buffered = 0x80, Notification = 0xC0 };
enum class Iddib : std::uint8_t { Epc = 0x00, EpcAndTid = 0x02 };

/// TR-DATA1 in the high byte and TR-DATA2 in the low one: the parts of a data set.
namespace part {

constexpr unsigned identifier = 0x0100;
constexpr unsigned data = 0x0200;
constexpr unsigned lsb_first = 0x0800;
constexpr unsigned antenna = 0x1000;
constexpr unsigned time = 0x2000;
constexpr unsigned date = 0x4000;
constexpr unsigned extension = 0x8000;
constexpr unsigned inputs = 0x01;
constexpr unsigned mac = 0x02;
constexpr unsigned statistics = 0x08;
constexpr unsigned signals = 0x10;

}  // namespace part

/// BAUD is the index in this table plus first_baud_code.
constexpr std::array<std::uint32_t, 6> baud_rates{4800, 9600, 19200, 38400, 57600, 115200};
constexpr unsigned first_baud_code = 5;
/// By TRANS-FORM.
constexpr std::array parities{Parity::None, Parity::Even, Parity::Odd};

constexpr Duration tenth_second = 100ms;
constexpr Duration air_tick = 5ms;
/// As a time of 16 bits: for ever.
constexpr std::uint16_t unlimited = 0xFFFF;

enum class Output : std::uint8_t { Out1, Out2, Relay1, Relay2 };
constexpr std::size_t output_count = 4;

/// What only a system reset loads.
struct Interfaces {
    Line line;
    bool serial_enabled = true;
    bool lan_enabled = true;
    bool dhcp = false;
    std::uint32_t ip_address = 0;
    std::uint32_t netmask = 0;
    std::uint32_t gateway = 0;
};

/// All the rest, as it is in force.
struct Settings {
    struct Antenna {
        double power_dbm = 0;
        std::optional<int> rssi_floor;
        std::optional<Duration> persistence_reset;
    };
    struct Authentication {
        bool by_password = false;
        std::optional<std::uint8_t> aes_key;
        bool tam2 = false;
    };
    struct Emitter {
        unsigned idle_mode = 0;
        unsigned read_frequency = 0;
        unsigned read_antennas = 0;
        Duration hold{};
    };
    struct Trigger {
        bool enabled = false;
        bool on_edge = false;
        bool keeps_valid_time = false;
        bool ends_after_read = false;
        unsigned inputs = 0;
        std::array<Duration, input_count> hold{};
        std::optional<Output> no_read_output;
    };
    struct ReadData {
        unsigned parts = 0;
        bool pool_antennas = false;
        bool whole_bank = false;
        bool host_authenticates = false;
        gen2::Bank bank = gen2::Bank::Epc;
        std::size_t address = 0;
        std::size_t blocks = 0;
    };
    struct Filter {
        std::optional<Duration> valid_time;
        bool report_at_end = false;
        bool identify_by_data = false;
        std::size_t id_address = 0;
        std::size_t id_blocks = 0;
        unsigned input_events = 0;
        bool trigger_events = false;
        bool timeout_events = false;
    };
    struct Scan {
        bool to_serial_port = false;
        bool ascii = false;
        bool address_prefix = false;
        std::size_t first_byte = 0;
        std::size_t bytes = 0;
        Bytes header;
        Bytes separator;
        Bytes end;
    };
    struct Notification {
        bool acknowledged = false;
        std::optional<Duration> keep_alive;
        std::uint32_t address = 0;
        std::uint16_t port = 0;
        Duration hold{};
    };
    struct Changeover {
        unsigned weekday = 0;  ///< 1 is Sunday; 0 for a fixed date
        unsigned month = 0;
        unsigned day = 0;
        unsigned hour = 0;
    };
    struct SummerTime {
        Changeover begin;
        Changeover end;
        std::chrono::minutes step{};
    };

    Mode mode = Mode::Host;
    unsigned address = 0;
    Duration response_time{};
    bool gen2_enabled = true;
    bool fcc_region = false;
    Iddib iddib = Iddib::Epc;
    std::size_t tid_bytes = 0;
    Authentication authentication;
    Keys keys;
    gen2::Session session = gen2::Session::S0;
    bool anticollision = true;
    bool one_reading_point = true;
    std::optional<unsigned> multiplexed_antennas;
    std::array<Antenna, antenna_count> antennas;
    std::vector<gen2::Select> masks;
    unsigned inverted_inputs = 0;
    std::array<Emitter, output_count> emitters;
    Trigger trigger;
    ReadData read;
    Filter filter;
    Scan scan;
    Notification notification;
    SummerTime summer_time;

    const Antenna& antenna(unsigned number) const { return antennas.at(number - 1); }
    bool buffers() const { return mode == Mode::Buffered || mode == Mode::Notification; }
};

/// The check that the reader makes of a block before it stores it.
bool plausible(const Memory& memory, unsigned number);

Settings decode_settings(const Config& config);
Interfaces decode_interfaces(const Memory& memory);

}  // namespace rfidsim::iur
