#include <algorithm>

#include "drivers/common/contract/family.h"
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
                  .listener = [this]() -> Listener& { return listener(); },
                  .stopping = [this] { return stopping(); },
                  .exchange = Exchange(
                      link, address, [this] { listener().bad_frame(); },
                      [this](ByteView text) { auto_read_.receive_text(text); })} {}

    Task<bool> probe(Duration patience) override { return device_.exchange.probe(patience); }

    Task<Identity> attach() override {
        device_.config.forget();
        auto_read_.ignore_text();
        co_await device_.exchange.synchronise();
        co_await device_.config.log_in_again();
        co_await finder_.finish();

        // Other requests come between those for information, which spares the exchange its own.
        const auto firmware =
            FirmwareInfo::parse(co_await device_.exchange.demand(request::reader_info(Info::Firmware)));
        co_await device_.radio.take_over();
        const Reply serial = co_await device_.exchange.ask(request::reader_info(Info::Device));
        if (co_await monitor_.timer_has_restarted()) {
            pins_.forget_outputs();
        }
        const Reply hardware = co_await device_.exchange.ask(request::reader_info(Info::Hardware));
        device_.hardware = hardware.status == Status::Ok ? HardwareInfo::parse(hardware.data) : HardwareInfo();
        if (device_.hardware.region_locked) {
            co_await device_.config.peek(Cfg::Radio);  // For the choices of its row.
        }
        co_await pins_.read_inputs();

        co_return Identity{
            .model = firmware.model(),
            .serial_number = serial.status == Status::Ok ? parse_serial_number(serial.data) : "",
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
        co_await device_.config.give_back();
        co_await pins_.read_inputs();
        co_await monitor_.keep_watch();
    }

    Duration ping_interval() const override { return pins_.ping_interval(); }

    Task<> detach() override {
        auto_read_.listen_on(0);
        co_await device_.config.give_back();
        co_await device_.radio.switch_off();
        if (device_.radio.mode() != Mode::Host) {
            co_await device_.radio.release();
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
    Task<> lock(const Target& target, LockBits bits) override { return tags_.lock(target, bits); }
    Task<> kill(const Target& target, Password kill_password) override { return tags_.kill(target, kill_password); }

    std::vector<Setting> settings() const override { return settings_.rows(); }
    Task<bool> fetch_some_settings() override { return settings_.fetch_some(); }
    Task<Values> get_settings() override { return settings_.get_settings(); }
    Task<> set_settings(const Values& values, bool store) override { return settings_.set_settings(values, store); }
    Task<> factory_reset() override { return settings_.factory_reset(); }

    Task<std::map<std::string, bool>> get_pins() override { return pins_.get_pins(); }
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> pulse) override {
        return pins_.set_pin(pin, level, pulse);
    }

    Task<Values> health() override { return diagnostics_.health(); }

    std::vector<Command> commands() override {
        std::vector<Command> rows;
        for (auto group :
             {control_commands(device_, pins_, monitor_, delivery_, diagnostics_), configuration_commands(device_),
              memory_commands(tags_, device_.radio), crypto_commands(tags_, device_.radio)}) {
            std::ranges::move(group, std::back_inserter(rows));
        }
        return rows;
    }

    std::optional<std::uint8_t> address() const override { return device_.exchange.contact().address; }

private:
    void receive(ByteView bytes) override { device_.exchange.receive(bytes); }

    Device device_;
    Diagnostics diagnostics_{device_};
    Pins pins_{device_};
    Delivery delivery_{device_, pins_, diagnostics_};
    Monitor monitor_{device_, pins_, delivery_};
    AutoRead auto_read_{device_, delivery_, monitor_, diagnostics_};
    Inventory inventory_{device_, auto_read_, monitor_, diagnostics_};
    TagAccess tags_{device_, diagnostics_};
    TagFinder finder_{device_, tags_, diagnostics_};
    Settings settings_{device_, pins_, monitor_, auto_read_, inventory_};
};

}  // namespace

Family family() {
    return {
        .name = "iur",
        .factory_line = factory_line,
        .baud_rates = {38400, 115200, 57600, 19200, 9600, 4800},
        .parities = {Parity::Even, Parity::None, Parity::Odd},
        .has_tcp = true,
        .has_address = true,
        .settings = every_setting,
        .create = [](Link& link, std::optional<std::uint8_t> address) -> std::unique_ptr<Driver> {
            return std::make_unique<IurDriver>(link, address);
        },
    };
}

}  // namespace rfidd::iur
