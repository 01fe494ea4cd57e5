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

std::string command_name(MacCommand command) {
    return fmt::format("command {:02X}", std::to_underlying(command));
}

}  // namespace

IndyDriver::IndyDriver(Link& link)
    : Driver(link), exchange_(link, observations(), [this] { listener().bad_frame(); }) {}

Task<bool> IndyDriver::probe(Duration patience) {
    return exchange_.interrupt(patience);
}

Task<Identity> IndyDriver::attach() {
    co_await exchange_.synchronise();
    // The zeros may have completed a write to any register, so all that matter are written again, the dangerous first.
    co_await disarm(most_words_written);
    if (!power_known_) {
        co_await exchange_.apply({{Reg::AntennaPage, 0}});
        const std::uint32_t tenths = (co_await exchange_.read_nice(Reg::AntennaPower)).value_or(0);
        // Zero is what the zeros leave, not what anyone chose.
        radio_.power = tenths == 0 ? radio_.power : std::min(radio_.power, tenths / 10.0);
        power_known_ = true;
    }
    Setup other_antennas;
    for (std::uint8_t page = 1; page < antenna_pages; ++page) {
        other_antennas.push_back({Reg::AntennaEnabled, 0, page});
    }
    co_await exchange_.apply(other_antennas + antenna_setup(radio_.antennas.front(), radio_.power, radio_.dwell_ms, 0) +
                             common_setup() + Setup{{Reg::AlgorithmRetries, 0}});
    co_await read_radio();

    const auto version = co_await exchange_.read_nice(Reg::Version);
    const std::string serial = co_await exchange_.serial_number();
    // The reader's path hangs on its serial number, and nothing but a second asking vouches for that.
    if (serial != placeholder_serial && serial != co_await exchange_.serial_number()) {
        throw Error(Errc::Protocol, "the reader gave two different serial numbers");
    }
    if (serial.empty()) {
        observations().lacks("a serial number", Error(Errc::NotSupported, "request C0 06, no answer that holds one"));
    }
    co_return Identity{
        .model = "Impinj Indy R2000",
        .serial_number = serial == placeholder_serial ? "" : serial,
        .firmware_version = version ? version_text(*version) : "",
        .antennas = antennas(),
        .capabilities = capabilities(),
        .max_read_words = most_words_read,
        .max_write_words = exchange_.refusal({Reg::DataPage, 1}) == nullptr ? most_words_written : data_words_per_page,
        .max_masks = select_pages,
        .searches_one_antenna = true,
    };
}

/// A register that gives something else, and does so again, counts as lacking.
Task<std::optional<std::uint32_t>> IndyDriver::read_within(Reg reg, std::uint32_t bits, std::uint32_t lowest,
                                                           std::uint32_t highest) {
    const auto value = co_await exchange_.read_nice(reg);
    if (!value || ((*value & bits) >= lowest && (*value & bits) <= highest)) {
        co_return value ? std::optional(*value & bits) : std::nullopt;
    }
    if (value != co_await exchange_.read_nice(reg)) {
        throw Error(Errc::Protocol, "two readings of {} differed; check the cable and its shielding", name_of(reg));
    }
    observations().lacks(name_of(reg),
                         Error(Errc::NotSupported, "its value is none that is documented (request {}, answer {:08X})",
                               to_hex(read_frame(reg), " "), *value));
    co_return std::nullopt;
}

Task<> IndyDriver::read_radio() {
    radio_.region = (co_await read_within(Reg::Region, ~0U, 0, last_region)).value_or(0);
    radio_.link_profile = (co_await read_within(Reg::LinkProfile, profile_bits, 0, last_link_profile)).value_or(0);
    radio_.frequency_khz.reset();
    if (co_await exchange_.read_nice(Reg::FrequencyMode) == fixed_frequency_mode) {
        radio_.frequency_khz = co_await read_within(Reg::FrequencyKhz, ~0U, lowest_khz, highest_khz);
    }
}

bool IndyDriver::has(Reg reg) const {
    return !observations().is_lacking(name_of(reg));
}

bool IndyDriver::has(MacCommand command) const {
    return !observations().is_lacking(command_name(command));
}

std::vector<Antenna> IndyDriver::antennas() const {
    return {all_antennas.begin(), has(Reg::AntennaPort) ? all_antennas.end() : std::next(all_antennas.begin())};
}

std::set<Capability> IndyDriver::capabilities() const {
    using enum Capability;
    std::set<Capability> present{ChooseByTid, ChooseAntenna, Health, Vendor};
    if (has(Reg::LockBits) && has(MacCommand::Lock)) {
        present.insert(Lock);
    }
    if (!observations().is_lacking(soft_reset_frame)) {
        present.insert(Reboot);
    }
    return present;
}

std::vector<Setting> IndyDriver::settings() const {
    const std::map<std::string_view, bool> present{
        {"region", has(Reg::Region)},
        {"indy.round-retries", has(Reg::AlgorithmRetries)},
        {"indy.access-retries", has(Reg::AccessRetries)},
        {"indy.link-profile", has(Reg::LinkProfile) && has(MacCommand::ApplyProfile)},
        {"indy.frequency-khz", has(Reg::FrequencyMode) && has(Reg::FrequencyKhz) && has(MacCommand::SetFrequency)},
    };
    std::vector<Setting> rows = Radio::table();
    std::erase_if(rows,
                  [&](const Setting& row) { return present.contains(row.param.name) && !present.at(row.param.name); });
    std::ranges::replace_if(
        rows, [](const Setting& row) { return row.param.name == "antennas"; }, Setting::antennas(antennas()));
    return rows;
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
    co_await exchange_.apply_anew([this] {
        return singulation_setup(with_usable_algorithm(radio_.rounds, radio_.rounds.start_q), {}) + epc_match_setup({});
    });
    co_await quieten();
}

/// The carrier is off between commands unless someone has started a test, so the command for it is only nice.
Task<> IndyDriver::quieten() {
    if (!has(MacCommand::CarrierOff)) {
        co_return;
    }
    if (const auto error = co_await attempt(run_simple(MacCommand::CarrierOff)); error && has(MacCommand::CarrierOff)) {
        throw Error(*error);
    }
}

Task<> IndyDriver::reboot() {
    return exchange_.soft_reset();
}

Task<> IndyDriver::run_simple(MacCommand command) {
    check_status(command, (co_await exchange_.run(command, simple_patience)).status);
}

void IndyDriver::check_status(MacCommand command, std::uint32_t status) {
    if (status == 0) {
        return;
    }
    if (const auto kind = fault_kind(status)) {
        listener().fault(*kind, mac_error(status).what());
    }
    if (is_unknown_command(status)) {
        observations().lacks(command_name(command), command_error(command, status));
    }
    throw command_error(command, status);
}

Task<Values> IndyDriver::get_settings() {
    co_await ping();
    co_return radio_.values();
}

Task<> IndyDriver::apply_link_profile(std::uint32_t profile) {
    const std::uint32_t others = co_await exchange_.read(Reg::LinkProfile) & ~profile_bits;
    co_await exchange_.apply({{Reg::LinkProfile, others | profile}});
    co_await run_simple(MacCommand::ApplyProfile);
}

Task<> IndyDriver::pin_frequency(std::uint32_t khz) {
    co_await quieten();
    co_await exchange_.apply({{Reg::FrequencyKhz, khz}, {Reg::FrequencyMode, fixed_frequency_mode}});
    co_await run_simple(MacCommand::SetFrequency);
}

Task<> IndyDriver::set_settings(const Values& values, bool /*store*/) {
    const Radio wanted = radio_.with(values);
    if (radio_.frequency_khz && !wanted.frequency_khz) {
        // No other way back to hopping is documented (manual 2.1.2).
        co_await reboot();
        co_await attach();
    }
    if (wanted.link_profile != radio_.link_profile) {
        co_await apply_link_profile(wanted.link_profile);
    }
    if (wanted.frequency_khz && wanted.frequency_khz != radio_.frequency_khz) {
        co_await pin_frequency(*wanted.frequency_khz);
    }
    // A fixed frequency is a test mode, in which the manual keeps both powers the same (5.1).
    const Setup test_power = wanted.frequency_khz ? Setup{power_in(Reg::TestPower, wanted.power)} : Setup();
    co_await exchange_.apply(antenna_setup(wanted.antennas.front(), wanted.power, wanted.dwell_ms, 0) + test_power);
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
