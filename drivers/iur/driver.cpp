#include <algorithm>
#include <ranges>

#include "drivers/common/contract/family.h"
#include "drivers/iur/guesses.h"
#include "drivers/iur/reader_commands.h"
#include "drivers/iur/restart.h"
#include "drivers/iur/setting_rows.h"
#include "drivers/iur/settings.h"
#include "drivers/iur/tag_commands.h"
#include "drivers/iur/tag_search.h"

namespace rfidd::iur {
namespace {

// Manual 8.3 and 8.4.
constexpr std::size_t most_words_read = 167;
constexpr std::size_t most_words_written = 128;
constexpr std::size_t read_reply_overhead = 10;
constexpr std::size_t write_request_overhead = 20 + Epc::max_size;

constexpr Duration chore_delay = 100ms;

/// The vendor commands that go when the reader lacks a command, with that one's `code_of`.
constexpr auto command_codes = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"buffer-info", "31"},
    {"initialize-buffer", "33"},
    {"reset-controller", "63"},
    {"reader-info", "66 FF"},
    {"rf-reset", "69"},
    {"flash-output", "72"},
    {"set-timer", "85"},
    {"get-timer", "86"},
    {"set-clock", "87"},
    {"get-clock", "88"},
    {"lock-region", "8D"},
    {"store-aes-key", "A3"},
    {"store-access-password", "AD"},
    {"select", "B3 0A"},
    {"recommission", "B3 18"},
    {"block-permalock", "B3 25"},
    {"permalock-status", "B3 26"},
    {"untraceable", "B3 30"},
    {"authenticate", "B3 31"},
    {"challenge", "B3 32"},
    {"read-tag-buffer", "B3 33"},
});

std::uint32_t words_that_fit(std::size_t buffer, std::size_t overhead, std::size_t bytes_a_word, std::size_t most) {
    return static_cast<std::uint32_t>(buffer < 2 * overhead ? most
                                                            : std::min((buffer - overhead) / bytes_a_word, most));
}

/// Pepperl+Fuchs IUR-F800, which speaks FEIG's host protocol.
class IurDriver final : public Driver {
public:
    IurDriver(Link& link, std::optional<std::uint8_t> address)
        : Driver(link),
          device_{.link = link,
                  .seen = observations(),
                  .listener = [this]() -> Listener& { return listener(); },
                  .stopping = [this] { return stopping(); },
                  .exchange = Exchange(
                      link, observations(), address, [this] { listener().bad_frame(); },
                      [this](ByteView text) { auto_read_.receive_text(text); })} {}

    Task<bool> probe(Duration patience) override { return device_.exchange.probe(patience); }

    Task<Identity> attach() override {
        device_.config.forget();
        auto_read_.ignore_text();
        co_await device_.exchange.synchronise();
        co_await device_.config.log_in_again();
        co_await finder_.finish();

        // Other requests come between those for information, which spares the exchange its own.
        const FirmwareInfo firmware = co_await ask_firmware();
        co_await take_over_radio();
        const auto serial =
            co_await device_.exchange.report_if_any(request::reader_info(Info::Device), parse_serial_number);
        if (co_await monitor_.timer_has_restarted()) {
            pins_.forget_outputs();
            monitor_.forget_clock();
        }
        const auto hardware =
            co_await device_.exchange.report_if_any(request::reader_info(Info::Hardware), HardwareInfo::parse);
        device_.hardware = hardware.value_or(HardwareInfo());
        if (device_.hardware.region_locked) {
            co_await device_.config.peek(Cfg::Radio);  // For the choices of its row.
        }
        co_await pins_.read_inputs();

        co_return Identity{
            .model = firmware.model(),
            .serial_number = serial.value_or(""),
            .firmware_version = firmware.version,
            .antennas = {all_antennas.begin(), all_antennas.end()},
            .capabilities = {Capability::Lock, Capability::ChooseByTid, Capability::ChooseAntenna, Capability::Reboot,
                             Capability::Store, Capability::FactoryReset, Capability::Gpio, Capability::TimedOutput,
                             Capability::Health, Capability::Vendor},
            .max_read_words = words_that_fit(firmware.transmit_buffer, read_reply_overhead, 3, most_words_read),
            .max_write_words = words_that_fit(firmware.receive_buffer, write_request_overhead, 2, most_words_written),
            .searches_one_antenna = true,
        };
    }

    Task<> ping() override {
        if (pins_.is_watching_closely()) {
            link().wake();  // A reply that is left to gather would hold up the next poll.
        }
        has_inherited_loans_ = false;
        co_await device_.config.give_back();
        co_await pins_.poll();
        co_await monitor_.keep_watch();
    }

    Duration ping_interval() const override {
        return has_inherited_loans_ || monitor_.has_announcement() ? pins_.may_wait(chore_delay)
                                                                   : pins_.ping_interval();
    }

    Task<> detach() override {
        auto_read_.listen_on(0);
        co_await device_.config.give_back();
        device_.radio.set_own_modes({});
        co_await device_.radio.let_go();
        co_await device_.config.log_out();
    }

    std::any unfinished() const override { return device_.config.loans(); }

    void inherit(const std::any& unfinished) override {
        if (const auto* loans = std::any_cast<Configuration::Loans>(&unfinished)) {
            device_.config.inherit(*loans);
            has_inherited_loans_ = !loans->empty();
        }
    }

    Task<> reboot() override { return iur::reboot(device_, monitor_); }

    Task<> inventory(const InventoryPlan& plan) override { return inventory_.inventory(plan); }
    Task<std::vector<Antenna>> antennas_in_use() override { return device_.radio.antennas(); }

    Task<Findings> search(const TagSearch& search) override { return finder_.search(search); }
    Task<std::vector<TagQuery>> reach(const TagRead& tag) override { return tags_.reach(tag); }
    Task<> end_access() override {
        co_await finder_.finish();
        co_await device_.radio.rest();
    }
    Task<Bytes> read(const Target& target, Words words) override { return tags_.read(target, words); }
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool /*block*/) override {
        return tags_.write(target, bank, word, data);
    }
    Task<> lock(const Target& target, LockBits bits) override { return gen2_.lock(target, bits); }
    Task<> kill(const Target& target, Password kill_password) override { return gen2_.kill(target, kill_password); }

    std::vector<Setting> settings() const override { return settings_.rows(); }
    Task<bool> fetch_some_settings() override { return settings_.fetch_some(); }
    Task<Values> get_settings() override { return settings_.get_settings(); }
    Task<> set_settings(const Values& values, bool store) override { return settings_.set_settings(values, store); }
    Task<> factory_reset() override { return settings_.factory_reset(); }

    Task<std::map<std::string, bool>> get_pins() override { return pins_.get_pins(); }
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> pulse) override {
        return pins_.set_pin(pin, level, pulse);
    }
    Task<> check_pin(const std::string& pin, PinRole role) override { return pins_.check_pin(pin, role); }
    void watch_inputs(bool closely) override { pins_.watch_closely(closely); }

    Task<Values> health() override { return diagnostics_.health(); }

    std::vector<Command> commands() override {
        std::vector<Command> rows;
        for (auto group :
             {control_commands(device_, pins_, monitor_, delivery_, diagnostics_), configuration_commands(device_),
              memory_commands(tags_, gen2_, device_.radio), crypto_commands(tags_, gen2_, device_.radio)}) {
            std::ranges::move(group, std::back_inserter(rows));
        }
        for (const auto& [name, code] : command_codes) {
            if (device_.exchange.lacks(code)) {
                std::erase_if(rows, [name](const Command& row) { return row.name == name; });
            }
        }
        return rows;
    }

    std::vector<Guess> guesses() const override { return {guess::all.begin(), guess::all.end()}; }

    std::optional<std::uint8_t> address() const override { return device_.exchange.contact().address; }

private:
    void receive(ByteView bytes) override { device_.exchange.receive(bytes); }

    Task<FirmwareInfo> ask_firmware() {
        const Request request = request::reader_info(Info::Firmware);
        auto firmware = co_await device_.exchange.report_if_any(request, FirmwareInfo::parse);
        if (device_.exchange.last_status() == Status::EepromFailure) {
            // It has given a corrupt block its factory values, and waits for a reset (5).
            const auto error = co_await attempt(iur::reboot(device_, monitor_));
            if (error && error->disturbs_line()) {
                throw Error(*error);
            }
            monitor_.announce(
                "the reader found a block of its EEPROM corrupt, and gave it its factory values; check "
                "its settings (reader status 0x10)");
            co_await device_.config.log_in_again();
            firmware = co_await device_.exchange.report_if_any(request, FirmwareInfo::parse);
        }
        if (firmware) {
            observations().note(guess::buffers,
                                fmt::format("{} and {} bytes", firmware->receive_buffer, firmware->transmit_buffer));
        }
        co_return firmware.value_or(FirmwareInfo());
    }

    /// A reader that is out of order is attached all the same: its owner needs its device id and its diagnostics.
    Task<> take_over_radio() {
        const auto error = co_await attempt(device_.radio.take_over());
        if (error && (error->disturbs_line() || !is_out_of_order(device_.exchange.last_status()))) {
            throw Error(*error);
        }
        diagnostics_.set_disorder(error ? std::optional<std::string>(error->what()) : std::nullopt);
        if (error) {
            monitor_.announce(error->what());
        }
    }

    Device device_;
    Diagnostics diagnostics_{device_};
    Pins pins_{device_};
    Delivery delivery_{device_, pins_, diagnostics_};
    Monitor monitor_{device_, pins_, delivery_};
    AutoRead auto_read_{device_, pins_, delivery_, monitor_, diagnostics_};
    Inventory inventory_{device_, auto_read_, monitor_, diagnostics_};
    TagAccess tags_{device_, diagnostics_};
    TagFinder finder_{device_, tags_, diagnostics_};
    Gen2Commands gen2_{device_, tags_, finder_};
    Settings settings_{device_, pins_, monitor_, auto_read_, inventory_};
    bool has_inherited_loans_ = false;
};

}  // namespace

Family family() {
    const auto output_names = outputs | std::views::transform(&Output::name);
    return {
        .name = "iur",
        .factory_line = factory_line,
        .baud_rates = {38400, 115200, 57600, 19200, 9600, 4800},
        .parities = {Parity::Even, Parity::None, Parity::Odd},
        .has_tcp = true,
        .has_address = true,
        .settings = every_setting,
        .inputs = {input_names.begin(), input_names.end()},
        .outputs = {output_names.begin(), output_names.end()},
        .create = [](Link& link, std::optional<std::uint8_t> address) -> std::unique_ptr<Driver> {
            return std::make_unique<IurDriver>(link, address);
        },
    };
}

}  // namespace rfidd::iur
