#pragma once

#include <array>
#include <vector>

#include "tools/rfidsim/family.h"

namespace rfidsim::ex10 {

/// What 1.1 calls the sections of the configuration.
enum class Block : std::uint8_t { General, Region, Antennas, Channels, Buffer, Gen2 };
inline constexpr std::size_t block_count = 6;

/// How RF mode 11 is stored: as 0x11 like 1.1.6 prints it, as 11, or as 111.
enum class RfModeCoding { Literal, Binary, Hundred };

inline constexpr Line factory_line{19200, Parity::None};
inline constexpr std::uint8_t factory_address = 0xFF;
inline constexpr std::array<std::uint32_t, 4> etsi_channels_khz{865'700, 866'300, 866'900, 867'500};

struct Antenna {
    std::uint8_t number = 0;  ///< on the wire
    unsigned port = 0;        ///< in the field, from 1
    std::uint16_t tx_centi_dbm = 0;
    std::uint16_t rx_centi_dbm = 0;
    bool active = false;
};

/// When two reads make one record, and which RSSI it keeps (1.1.5).
struct MergeRule {
    bool by_antenna = true;
    bool keep_strongest = false;
};

/// Block 3 with the bytes of each frequency and dwell time reversed. One of the wrong size comes back as it is.
Bytes reversed_channels(ByteView block);

/// The configuration blocks. They are kept as written, unused bytes included, and are always valid.
class Rom {
public:
    static constexpr unsigned max_antennas = 32;

    Rom();

    const Bytes& read(Block block) const { return blocks_.at(static_cast<std::size_t>(block)); }
    /// False, and nothing changes, if the size or a value is wrong.
    bool write(Block block, ByteView bytes);
    Bytes factory(Block block) const;

    std::uint8_t address() const;
    Line line() const;
    bool continuous() const;
    bool spontaneous() const;
    Duration inventory_time() const;
    std::vector<Antenna> antennas() const;
    std::vector<std::uint32_t> channels_khz() const;
    MergeRule merge_rule() const;
    gen2::Query query() const;
    /// Impinj's number for it.
    unsigned rf_mode() const;
    RfModeCoding rf_mode_coding() const { return coding_; }
    unsigned first_antenna() const { return first_antenna_; }

    // For the user. A value that the reader cannot have throws BadInput.

    void set_address(unsigned address);
    void set_line(Line line);
    void set_continuous(bool on);
    void set_spontaneous(bool on);
    void set_rf_mode(unsigned mode, RfModeCoding coding);
    /// The ports that remain keep their settings.
    void fit_antennas(std::size_t count, unsigned first);

private:
    Bytes& at(Block block) { return blocks_.at(static_cast<std::size_t>(block)); }
    bool valid(Block block, ByteView bytes) const;

    RfModeCoding coding_ = RfModeCoding::Literal;
    unsigned first_antenna_ = 1;
    std::size_t antenna_count_ = 4;
    std::array<Bytes, block_count> blocks_;
};

}  // namespace rfidsim::ex10
