#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/rfidsim/mercury/model.h"
#include "tools/rfidsim/mercury/quirks.h"

namespace rfidsim::mercury {

/// The keys of 9A and 6A, and with 100 added those of 9B and 6B.
enum class Parameter : std::uint16_t {
    MergeAntennas = 0x00,
    CheckAntenna = 0x04,
    KeepStrongest = 0x06,
    MergeData = 0x08,
    ReadFilter = 0x0C,
    FilterTime = 0x0D,
    Link = 0x0E,
    ReplyCrc = 0x1B,
    Session = 0x100,
    Target = 0x101,
    Encoding = 0x102,
    LinkFrequency = 0x110,
    Tari = 0x111,
    Q = 0x112,
    FirstQ = 0x116,
    RfMode = 0x118,
};

/// Its name in `refuse`, `get` and `set`: "key:0C" or "gen2:00".
std::string name_of(Parameter parameter);
/// The same for a form of 61 and 91: "ports:06".
std::string name_of(AntennaForm form);

/// A row of the port list. Port 0 is a pause.
struct Dwell {
    unsigned port = 0;
    std::optional<Duration> time{};
};

/// All that a host can set and save. Powers are in 0.01 dBm.
struct Settings {
    Settings(const Model& model, const Quirks& quirks);

    void load_region(std::uint8_t code);
    std::uint32_t number(Parameter parameter) const;
    bool is_on(Parameter parameter) const { return number(parameter) != 0; }
    gen2::Session session() const { return static_cast<gen2::Session>(number(Parameter::Session)); }
    /// The flags that are queried, in turn.
    std::vector<gen2::Flag> targets() const;
    /// Of Q or FirstQ; empty if the module chooses.
    std::optional<unsigned> q(Parameter parameter) const;
    int power_at(unsigned port, bool writing) const;
    void describe(Bytes& out) const;

    std::uint32_t baud = factory_baud;
    std::uint8_t protocol = 0;
    std::uint8_t power_mode = 0;
    std::uint8_t region = 0;
    std::vector<std::uint32_t> hops_khz;
    std::uint32_t hop_ms = 0;
    std::map<std::uint8_t, Bytes> region_options;
    std::array<int, 2> powers{2300, 2300};  ///< to read and to write
    /// For each port, those two and the settling time.
    std::array<std::array<int, 3>, most_ports> port_columns{};
    unsigned access_port = 1;
    std::vector<Dwell> port_list;
    std::map<Parameter, Bytes> parameters;
    Bytes autostart;  ///< the data of a 2F request to carry out at power-up
};

/// Carries out the commands that only read or change Settings. They throw Refusal or Truncated.
struct Configurator {
    /// Empty for any other opcode. A refused command changes nothing.
    std::optional<Bytes> execute(Opcode opcode, Cursor request);
    void set_parameter(Parameter parameter, ByteView value);

    Settings& settings;
    const Model& model;
    const Quirks& quirks;
    const Board& board;

private:
    std::optional<Bytes> dispatch(Opcode opcode, Cursor& request);
    Bytes get_parameter(Opcode opcode, Cursor& request) const;
    Parameter take_parameter(bool of_gen2, Cursor& request) const;
    bool suits_the_radio(Parameter parameter, std::uint32_t value) const;
    Bytes get_region(Cursor& request) const;
    void set_region(Cursor& request);
    Bytes get_hops(Cursor& request) const;
    void set_hops(Cursor& request);
    Bytes get_power(bool writing, Cursor& request) const;
    int checked_power(int power) const;
    Bytes get_antennas(Cursor& request) const;
    void set_antennas(Cursor& request);
    void set_port_columns(Cursor& request);
    unsigned take_port(Cursor& request, bool twice) const;
    PowerRows power_rows() const { return model.is_m7e() ? PowerRows::Newer : quirks.power_rows; }
};

}  // namespace rfidsim::mercury
