#pragma once

#include <vector>

#include "tools/rfidsim/nur/setup.h"

namespace rfidsim::nur {

// Keys of gen2::Tag::custom.
namespace tag_state {
constexpr const char* eas = "eas";
constexpr const char* read_protect = "read-protect";
constexpr const char* qt_short_range = "qt-short-range";
constexpr const char* qt_public = "qt-public";
constexpr const char* hide_epc = "hide-epc";
constexpr const char* hide_tid = "hide-tid";
constexpr const char* hide_user = "hide-user";
constexpr const char* response = "response";
}  // namespace tag_state

/// Empty if the tag has none.
std::string_view state_of(const gen2::Tag& tag, const char* state);
bool is_set(const gen2::Tag& tag, const char* state);
/// As Tag::read(), but a read-protected tag shows zeros for its EPC and TID, and hidden memory needs the password.
gen2::Outcome read_tag(const gen2::Tag& tag, gen2::Bank bank, std::size_t address, std::size_t count,
                       gen2::Password password);

/// A tag as the reader heard it.
struct Sighting {
    gen2::TagPtr tag{};
    Bytes epc{};
    std::uint16_t pc = 0;
    std::int8_t rssi = 0;
    std::uint8_t antenna = 0;  ///< counts from 0, as everywhere on this wire
    std::uint8_t channel = 0;
    std::uint32_t khz = 0;
    std::uint16_t ms = 0;      ///< since its inventory began
    Bytes data{};              ///< from inventory+read
    bool epc_is_data = false;  ///< its record counts `epc` as read data

    /// 0 to 100.
    std::uint8_t scaled_rssi() const;
};

/// The bytes that hold a mask of that many bits.
constexpr std::size_t mask_bytes(std::size_t bits) {
    return (bits + 7) / 8;
}

/// A 32-bit or 64-bit address. One beyond 32 bits is beyond every tag, and comes out as the largest of 32.
std::size_t take_address(Cursor& in, bool wide);

/// The transceiver: its antennas and channel, and the tags that it reaches.
class Radio {
public:
    Radio(Board& board, const Setup& setup, const Regions& regions, const Quirks& quirks, Tally& tally,
          Transmitter& transmitter)
        : board_(board), setup_(setup), regions_(regions), quirks_(quirks), tally_(tally), transmitter_(transmitter) {}

    /// Readies the carrier, hopping if the channel's time is up, and returns the antennas to use. Throws a Refusal if
    /// the reader cannot transmit.
    std::vector<std::uint8_t> key_up();
    Sighting sight(const gen2::TagPtr& tag, std::uint8_t antenna) const;
    /// One of the tags that match and are `wanted`, if any answers in that many attempts.
    std::optional<Sighting> find(const gen2::Select& mask, unsigned tries,
                                 const std::function<bool(const Sighting&)>& wanted = {});

    /// The commands 0x60 and 0x67.
    Reply reflected_power(Cursor in, bool with_frequency) const;
    Reply tune(Cursor in, const Model& model);

private:
    void require_amplifier() const;
    std::uint32_t khz() const;

    Board& board_;
    const Setup& setup_;
    const Regions& regions_;
    const Quirks& quirks_;
    Tally& tally_;
    Transmitter& transmitter_;
    std::size_t hops_ = 0;
    std::optional<Time> hopped_at_;
};

}  // namespace rfidsim::nur
