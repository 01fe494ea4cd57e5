#pragma once

#include <array>
#include <optional>
#include <utility>

#include "tools/rfidsim/nur/frame.h"
#include "tools/rfidsim/nur/model.h"
#include "tools/rfidsim/nur/quirks.h"
#include "tools/rfidsim/nur/regions.h"

namespace rfidsim::nur {

/// In the order of their flags in the setup command (section 6.2).
enum class Setting : unsigned {
    LinkFrequency,
    Decoding,
    TxLevel,
    Modulation,
    Region,
    Q,
    Session,
    Rounds,
    OldAntennaMask,
    ScanTimeout,
    TriggerTimeout,
    Antenna,
    OpFlags,
    Target,
    EpcLength,
    ReadRssi,
    WriteRssi,
    InventoryRssi,
    ReadTimeout,
    WriteTimeout,
    LockTimeout,
    KillTimeout,
    PowerSaving,
    OldAntennaLevels,
    PowerOffsets,
    AntennaMask,
    Autotune,
    AntennaLevels,
    Sensitivity,
    RfProfile,
};

enum class OpFlag : std::uint32_t { HopEvents = 1U << 0, EmptyRounds = 1U << 1, LinkAsFrequency = 1U << 13 };

/// The values of all settings.
class Setup {
public:
    /// For Setting::Antenna, Setting::EpcLength and the level of an antenna.
    static constexpr unsigned any = 0xFF;
    static constexpr std::size_t count = 30;

    /// What decides which values are allowed.
    struct Limits {
        const Model& model;
        const Regions& regions;
    };

    /// The factory values.
    explicit Setup(const Module& module);

    std::uint32_t operator[](Setting setting) const;
    std::chrono::milliseconds time(Setting setting) const { return std::chrono::milliseconds((*this)[setting]); }
    bool has(OpFlag flag) const { return ((*this)[Setting::OpFlags] & static_cast<std::uint32_t>(flag)) != 0; }
    /// Whether one of the three RSSI filters lets that strength through.
    bool passes(Setting filter, int dbm) const;
    void assign(Setting setting, std::uint32_t value);

    /// The highest power of any enabled antenna.
    int power_dbm(Limits limits) const;

    /// The setup command, on firmware that has the `known` flags.
    Bytes exchange(Cursor in, std::uint32_t known, Limits limits, const Quirks& quirks);
    /// The flags, then the values that they name.
    Bytes encode(std::uint32_t flags) const;

    KeyValues describe() const;
    /// False if no setting has that name. Throws BadInput.
    bool set(std::string_view name, std::string_view text, Limits limits);

private:
    const Bytes& bytes_of(Setting setting) const { return values_[std::to_underlying(setting)]; }
    bool allows(Setting setting, Limits limits) const;
    void follow(Setting changed);

    std::array<Bytes, count> values_;
};

}  // namespace rfidsim::nur
