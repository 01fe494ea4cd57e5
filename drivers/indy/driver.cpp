#include "drivers/indy/driver.h"

#include "drivers/common/contract/family.h"
#include "drivers/indy/wire/status.h"

namespace rfidd::indy {
namespace {

/// What every reader calls itself that was never given a number.
constexpr std::string_view placeholder_serial = "ImpinjSerialNum01";
constexpr std::uint32_t inventory_packets_and_keep_alives = 0x210;
constexpr std::uint32_t fixed_frequency_mode = 0x101;
constexpr std::uint32_t profile_bits = 0xFF;
constexpr auto simple_patience = 1s;

}  // namespace

IndyDriver::IndyDriver(Link& link) : Driver(link), exchange_(link, [this] { listener().bad_frame(); }) {}

Task<bool> IndyDriver::probe(Duration patience) {
    return exchange_.interrupt(patience);
}

Task<Identity> IndyDriver::attach() {
    co_await exchange_.synchronise();
    // The zeros may have completed a write to any register, so all that matter are written again, the dangerous first.
    co_await disarm(most_words_written);
    if (!power_known_) {
        co_await exchange_.apply({{Reg::AntennaPage, 0}});
        const std::uint32_t tenths = co_await exchange_.read(Reg::AntennaPower);
        // Zero is what the zeros leave, not what anyone chose.
        radio_.power = tenths == 0 ? radio_.power : std::min(radio_.power, tenths / 10.0);
        power_known_ = true;
    }
    Setup other_antennas;
    for (std::uint8_t page = 1; page < antenna_pages; ++page) {
        other_antennas.push_back({Reg::AntennaEnabled, 0, page});
    }
    co_await exchange_.apply(other_antennas + antenna_setup(radio_.antennas.front(), radio_.power, radio_.dwell_ms, 0) +
                             common_setup());
    radio_.region = co_await exchange_.read(Reg::Region);
    radio_.link_profile = co_await exchange_.read(Reg::LinkProfile) & profile_bits;
    const bool pinned = co_await exchange_.read(Reg::FrequencyMode) == fixed_frequency_mode;
    radio_.frequency_khz = pinned ? std::optional(co_await exchange_.read(Reg::FrequencyKhz)) : std::nullopt;

    const std::uint32_t version = co_await exchange_.read(Reg::Version);
    const std::string serial = co_await exchange_.serial_number();
    // The reader's path hangs on its serial number, and nothing but a second asking vouches for that.
    if (serial != placeholder_serial && serial != co_await exchange_.serial_number()) {
        throw Error(Errc::Protocol, "the reader gave two different serial numbers");
    }
    co_return Identity{
        .model = "Impinj Indy R2000",
        .serial_number = serial == placeholder_serial ? "" : serial,
        .firmware_version = version_text(version),
        .antennas = {all_antennas.begin(), all_antennas.end()},
        .capabilities = {Capability::Lock, Capability::ChooseByTid, Capability::ChooseAntenna, Capability::Reboot,
                         Capability::Health, Capability::Vendor},
        .max_read_words = most_words_read,
        .max_write_words = most_words_written,
        .max_masks = select_pages,
        .searches_one_antenna = true,
    };
}

Setup IndyDriver::common_setup() const {
    return {{Reg::Extensions, 0},
            {Reg::OptionalPackets, inventory_packets_and_keep_alives},
            {Reg::AccessRetries, radio_.access_retries << 1U}};  // Bit 0 is not used (manual 5.2).
}

Task<> IndyDriver::ping() {
    co_await exchange_.apply(parked_data(1));
}

Task<> IndyDriver::detach() {
    co_await exchange_.apply(singulation_setup(radio_.rounds, {}) + epc_match_setup({}));
    co_await run_simple(MacCommand::CarrierOff);
}

Task<> IndyDriver::reboot() {
    return exchange_.soft_reset();
}

Task<> IndyDriver::run_simple(MacCommand command) {
    check_status((co_await exchange_.run(command, simple_patience)).status);
}

void IndyDriver::check_status(std::uint32_t status) {
    if (status == 0) {
        return;
    }
    const Error error = mac_error(status);
    if (const auto kind = fault_kind(status)) {
        listener().fault(*kind, error.what());
    }
    throw Error(error);
}

Task<Values> IndyDriver::get_settings() {
    co_await ping();
    co_return radio_.values();
}

Task<> IndyDriver::set_settings(const Values& values, bool /*store*/) {
    const Radio wanted = radio_.with(values);
    if (radio_.frequency_khz && !wanted.frequency_khz) {
        // No other way back to hopping is documented (manual 2.1.2).
        co_await reboot();
        co_await attach();
    }
    if (wanted.link_profile != radio_.link_profile) {
        const std::uint32_t others = co_await exchange_.read(Reg::LinkProfile) & ~profile_bits;
        co_await exchange_.apply({{Reg::LinkProfile, others | wanted.link_profile}});
        co_await run_simple(MacCommand::ApplyProfile);
    }
    if (wanted.frequency_khz && wanted.frequency_khz != radio_.frequency_khz) {
        co_await run_simple(MacCommand::CarrierOff);
        co_await exchange_.apply(
            {{Reg::FrequencyKhz, *wanted.frequency_khz}, {Reg::FrequencyMode, fixed_frequency_mode}});
        co_await run_simple(MacCommand::SetFrequency);
    }
    co_await exchange_.apply(antenna_setup(wanted.antennas.front(), wanted.power, wanted.dwell_ms, 0));
    radio_ = wanted;
}

Family family() {
    return {
        .name = "indy",
        .factory_line = {115200},
        .baud_rates = {115200},
        .unframed = true,
        .settings = Radio::table,
        .create = [](Link& link, std::optional<std::uint8_t> /*address*/) -> std::unique_ptr<Driver> {
            return std::make_unique<IndyDriver>(link);
        },
    };
}

}  // namespace rfidd::indy
