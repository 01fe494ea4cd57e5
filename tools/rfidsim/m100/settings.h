#pragma once

#include <map>

#include "tools/rfidsim/m100/protocol.h"
#include "tools/rfidsim/m100/quirks.h"

namespace rfidsim::m100 {

/// A kind of module. Powers are in 0.01 dBm.
struct Model {
    std::string_view text;
    unsigned least_power;
    unsigned most_power;
    unsigned power_step;
    std::array<std::uint8_t, 4> demodulator;
};

const Model& model_of(Hardware hardware);

/// The settings in force and those in flash. Each is kept as the parameters of the command that sets it.
class Settings {
public:
    Settings(Board& board, const Quirks& quirks);

    const Bytes& operator[](Code setter) const { return live_.at(setter); }
    /// As the host does. Throws BadParameter or Truncated, and then changes nothing.
    void set(Code setter, ByteView parameters);
    /// As an earlier host did: the same, but it is in flash if it can be, and no write is counted.
    void preset(Code setter, ByteView parameters);
    /// Takes the power and demodulator that the hardware leaves the factory with.
    void fit_hardware();
    /// Takes the Board's baud rate, if the user has changed it.
    void adopt_baud();

    // Commands 09 and 0A.
    void store();
    void erase();
    void load();
    /// As sleep does: the Select, its mode, the Query and the carrier are lost.
    void forget();
    /// As a reset does: all that is not in flash is lost.
    void restart();

    unsigned power() const { return Cursor((*this)[Code::SetPower]).be16(); }
    bool is_on(Code setter) const { return (*this)[setter][0] != 0; }
    SelectMode select_mode() const { return static_cast<SelectMode>((*this)[Code::SetSelectMode][0]); }
    std::uint8_t channel_count() const;
    /// All of it, for the `config` hash.
    Bytes image() const;

private:
    using Values = std::map<Code, Bytes>;

    Values factory() const;
    Bytes checked(Code setter, ByteView parameters) const;
    unsigned granted_power(unsigned wanted) const;
    void apply(Code setter, ByteView parameters);
    void keep(Code setter);

    Board& board_;
    const Quirks& quirks_;
    Values flash_ = factory();
    Values live_;
    std::uint32_t flash_baud_ = board_.line.baud;
    std::uint32_t baud_ = board_.line.baud;  ///< what the Board was last given
};

}  // namespace rfidsim::m100
