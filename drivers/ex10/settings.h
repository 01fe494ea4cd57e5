#pragma once

#include <map>

#include "base/value.h"
#include "drivers/ex10/exchange.h"
#include "drivers/ex10/wire/config.h"

namespace rfidd::ex10 {

/// The reader's configuration. All of it lives in flash, so a section is written only if it changes.
class Settings {
public:
    explicit Settings(Exchange& exchange) : exchange_(exchange) {}

    /// Forgets every section, and reads the one that lists the antennas.
    Task<> load();
    const AntennaMap& antennas() const { return antennas_; }
    /// Asks the reader only the first time.
    Task<Bytes> block(Section section);
    /// Whether continuous or spontaneous mode may be on. No I/O.
    bool reads_by_itself() const;

    Task<bool> fetch_some();
    Task<Values> get_settings();
    Task<> set_settings(const Values& values);
    Task<> reset(Section section);

private:
    Task<> write(Section section, Bytes wanted);
    Task<> write_general(Bytes wanted);
    Task<> reset_general();
    Contact contact_after(ByteView before, ByteView after) const;
    Task<> follow(Contact next);

    Exchange& exchange_;
    std::map<Section, Bytes> blocks_;
    std::map<Section, Bytes> first_readings_;
    AntennaMap antennas_;
};

}  // namespace rfidd::ex10
