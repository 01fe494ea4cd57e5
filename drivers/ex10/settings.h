#pragma once

#include <map>

#include "drivers/common/contract/setting.h"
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
    /// Asks the reader only the first time. Nothing if it lacks the section.
    Task<std::optional<Bytes>> block(Section section);
    /// False once the reader has refused it. No I/O.
    bool has(Section section) const;
    bool can_reset(Section section) const;
    /// The settings of the sections that it has.
    std::vector<Setting> rows() const;
    /// Whether continuous or spontaneous mode may be on. No I/O.
    bool reads_by_itself() const;

    Task<bool> fetch_some();
    Task<Values> get_settings();
    Task<> set_settings(const Values& values);
    Task<> reset(Section section);

private:
    Task<std::optional<Bytes>> fetch(Section section);
    void keep(Section section, Bytes bytes);
    Task<Bytes> required_block(Section section);
    Task<> send_reset(Section section);
    Task<> write(Section section, Bytes wanted);
    Task<> write_general(Bytes wanted);
    Task<> reset_general();
    Contact contact_after(ByteView before, ByteView after) const;
    Task<> follow(Contact next);

    Exchange& exchange_;
    std::map<Section, Bytes> blocks_;
    std::map<Section, Bytes> first_readings_;
    AntennaMap antennas_;
    bool channels_reversed_ = false;  ///< In the reader. The block here has the usual order.
};

}  // namespace rfidd::ex10
