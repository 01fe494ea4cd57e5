#pragma once

#include "drivers/m100/pins.h"
#include "drivers/m100/setting_rows.h"

namespace rfidd::m100 {

/// Any setter may write the module's flash, so each is sent only for a change.
class Settings {
public:
    Settings(Exchange& exchange, Pins& pins) : exchange_(exchange), pins_(pins) {}

    /// `has_restarted` says that what cannot be read back may be lost.
    Task<> load(std::string_view hardware, bool has_restarted);
    std::vector<Setting> rows() const { return setting_rows(power_range_, exchange_.observations()); }
    Task<Values> get_settings();
    Task<> set_settings(const Values& values, bool store);

    Query query() const { return query_; }
    bool chooses_q() const { return chooses_q_; }
    /// Null if it is not known.
    const Region* region() const;

private:
    Task<> read_radio();
    Task<> change(Request request, std::string_view part);
    Task<> set_region_and_channels(const Region* wanted, const Value* channels);
    Task<> set_channels(Bytes channels);
    Task<> set_power(Dbm wanted);
    Task<> set_demodulator(const Values& values);
    Task<> set_query(const Values& values);
    Task<> set_baud(std::uint32_t baud);

    Exchange& exchange_;
    Pins& pins_;
    PowerRange power_range_;
    Dbm power_ = 0;
    std::uint8_t region_ = 0;
    Demodulator demodulator_;
    Bytes channels_;  ///< Empty also while the module has whichever it was found with.
    Query query_;
    bool chooses_q_ = true;
    bool is_stored_ = false;
};

}  // namespace rfidd::m100
