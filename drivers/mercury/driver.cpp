#include "drivers/common/contract/family.h"
#include "drivers/mercury/firmware.h"
#include "drivers/mercury/reader_commands.h"
#include "drivers/mercury/settings.h"
#include "drivers/mercury/tag_access.h"
#include "drivers/mercury/wire/image.h"

namespace rfidd::mercury {
namespace {

class MercuryDriver final : public Driver {
public:
    explicit MercuryDriver(Link& link)
        : Driver(link),
          exchange_(link, {.streamed = [this](const Frame& frame) { inventory_.hear(frame); },
                           .restarted =
                               [this] {
                                   module_.report_restart();
                                   listener().rebooted();
                               },
                           .damage = [this] { listener().bad_frame(); }}) {}

    Task<bool> probe(Duration patience) override { return exchange_.probe(patience); }

    Task<Identity> attach() override {
        using enum Capability;
        co_await module_.attach();
        Identity identity{
            .model = module_.version.model,
            .firmware_version = module_.version.firmware,
            .capabilities = {Firmware},
            .in_bootloader = module_.version.in_loader,
            .firmware_needs_force = "the update has never been tried on a module, and an image does not name its model",
            .max_read_words = 64,
            .max_masks = 1,
            .searches_one_antenna = true};
        if (identity.in_bootloader) {
            co_return identity;
        }
        if (const auto data = co_await module_.try_nice(request::serial_number(), "the serial number")) {
            identity.serial_number = parse_serial_number(*data);
        }
        co_await settings_.load();
        co_await pins_.poll();
        identity.antennas = module_.ports;
        identity.capabilities.insert(
            {Lock, BlockWrite, ChooseByTid, ChooseAntenna, Reboot, Store, FactoryReset, MeasureAntenna, Vendor});
        if (!pins_.all().empty()) {
            identity.capabilities.insert(Gpio);
        }
        const Request temperature{Op::Temperature};
        if (co_await module_.try_nice(temperature, "the temperature")) {
            identity.capabilities.insert(Health);
        }
        co_return identity;
    }

    std::optional<std::string> obstacle() const override { return settings_.obstacle(); }

    Task<> ping() override {
        const Request version{Op::Version};
        if (module_.version.in_loader) {
            co_await exchange_.call(version);
            co_return;
        }
        co_await pins_.poll_if_due();
        if (Clock::now() >= next_check_) {
            next_check_ = Clock::now() + 1s;
            co_await module_.check_mark();
        }
    }
    Duration ping_interval() const override {
        const TimePoint now = Clock::now();
        return std::clamp(pins_.next_poll(), now + 1ms, now + Driver::ping_interval()) - now;
    }

    Task<> detach() override { return module_.version.in_loader ? Driver::detach() : module_.release(); }
    std::any unfinished() const override { return module_.is_marked() ? std::any(true) : std::any(); }
    void inherit(const std::any& was_marked) override {
        if (was_marked.has_value()) {
            module_.inherit_mark();
        }
    }
    Task<> reboot() override {
        co_await module_.enter_loader();
        co_await module_.start_application();
    }

    Task<> inventory(const InventoryPlan& plan) override {
        return inventory_.run(plan, [this] { return stopping(); });
    }
    Task<std::vector<Antenna>> antennas_in_use() override { co_return module_.antennas; }

    Task<Findings> search(const TagSearch& search) override { return tags_.search(search); }
    Task<Bytes> read(const Target& target, Words words) override { return tags_.read(target, words); }
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block) override {
        return tags_.write(target, bank, word, data, block);
    }
    Task<> lock(const Target& target, LockBits bits) override { return tags_.lock(target, bits); }
    Task<> kill(const Target& target, Password kill_password) override { return tags_.kill(target, kill_password); }

    std::vector<Setting> settings() const override { return settings_.rows(); }
    Task<Values> get_settings() override { return settings_.get_settings(); }
    Task<> set_settings(const Values& values, bool store) override { return settings_.set_settings(values, store); }
    Task<> factory_reset() override {
        co_await settings_.factory_reset();
        co_await reboot();
    }

    Task<std::map<std::string, bool>> get_pins() override { return pins_.get_pins(); }
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> /*pulse*/) override {
        return pins_.set_pin(pin, level);
    }
    Task<> check_pin(const std::string& pin, PinRole role) override {
        pins_.number_of(pin, role);
        co_return;
    }
    void watch_inputs(bool closely) override { pins_.watch_closely(closely); }

    Task<Values> health() override { return read_health(module_); }
    Task<Values> measure_antenna(Antenna antenna) override { return measure_return_loss(module_, antenna); }

    void check_image(ByteView image) const override { parse_image(image); }
    Task<> update_firmware(ByteView image, Progress progress) override {
        return install_firmware(module_, image, std::move(progress));
    }

    std::vector<Command> commands() override { return vendor_commands(module_); }

private:
    void receive(ByteView bytes) override { exchange_.receive(bytes); }

    Exchange exchange_;
    Module module_{exchange_, observations(), [this]() -> Listener& { return listener(); }};
    Pins pins_{module_};
    Inventory inventory_{module_, pins_};
    TagAccess tags_{module_, pins_};
    Settings settings_{module_, pins_, inventory_.settings};
    TimePoint next_check_;
};

std::unique_ptr<Driver> create_driver(Link& link, std::optional<std::uint8_t> /*address*/) {
    return std::make_unique<MercuryDriver>(link);
}

}  // namespace

Family family() {
    std::vector<std::string> pins;
    for (unsigned pin = 1; pin <= Pins::most; ++pin) {
        pins.push_back(Pins::name_of_pin(pin));
    }
    return {.name = "mercury",
            .factory_line = {baud_rates.front()},
            .baud_rates = {baud_rates.begin(), baud_rates.end()},
            .settings = widest_settings,
            .inputs = pins,
            .outputs = pins,
            .create = create_driver};
}

}  // namespace rfidd::mercury
