// Nordic ID NUR modules and the readers built on them. docs/readers/nur.md maps the manual to this folder.

#include "drivers/common/contract/driver.h"

#include "drivers/common/contract/family.h"
#include "drivers/nur/commands.h"
#include "drivers/nur/firmware.h"
#include "drivers/nur/guesses.h"
#include "drivers/nur/health.h"
#include "drivers/nur/inventory.h"
#include "drivers/nur/pins.h"
#include "drivers/nur/settings.h"
#include "drivers/nur/wire/event.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

constexpr Duration chore_delay = 10ms;

std::set<Capability> capabilities_of(const Hardware& hardware, const Repertoire& repertoire) {
    std::set<Capability> capabilities;
    const auto add = [&](Capability capability, Op op, bool applies = true) {
        if (applies && repertoire.has(op)) {
            capabilities.insert(capability);
        }
    };
    add(Capability::Firmware, Op::GetMode, hardware.firmware && repertoire.has(Op::ToggleLoader));
    add(Capability::Reboot, Op::Restart);
    if (hardware.mode == Mode::Loader) {
        return capabilities;
    }
    capabilities.insert({Capability::ChooseAntenna, Capability::Health, Capability::Vendor});
    add(Capability::Lock, Op::Lock);
    add(Capability::BlockWrite, Op::BlockWrite);
    add(Capability::Store, Op::StoreSetup);
    add(Capability::FactoryReset, Op::FactoryReset);
    add(Capability::MeasureAntenna, Op::ReflectedPower);
    add(Capability::ChooseByTid, Op::InventoryRead, hardware.features.has(Feature::InventoryRead));
    if (hardware.pins > 0) {
        capabilities.insert(Capability::Gpio);
    }
    return capabilities;
}

Identity identity_of(const Hardware& hardware, const Repertoire& repertoire) {
    const ReaderInfo& info = hardware.info;
    const bool in_loader = hardware.mode == Mode::Loader;
    Identity identity{.model = info.name,
                      .serial_number = info.serial == "NOTSET" ? "" : info.serial,
                      .firmware_version = info.version.is_known() ? info.version.text() : "",
                      .antennas = in_loader ? std::vector<Antenna>() : hardware.antennas,
                      .capabilities = capabilities_of(hardware, repertoire),
                      .in_bootloader = in_loader,
                      .max_read_words = 128,
                      .max_write_words = longest_write_words,
                      .max_masks = most_filters};
    if (hardware.firmware && (in_loader || !info.version.is_known())) {
        identity.model = identity.model.empty() ? hardware.firmware->modules.front() : identity.model;
        identity.firmware_version = hardware.firmware->version;
    }
    return identity;
}

class NurDriver final : public Driver, private Exchange::Owner {
public:
    explicit NurDriver(Link& link) : Driver(link), module_(link, *this, observations()) {}

    Task<bool> probe(Duration patience) override {
        attached_ = false;
        return exchange().sounds_like_nur(patience);
    }

    Task<Identity> attach() override {
        attached_ = false;
        settings_.forget();
        co_await module_.take_over();
        attached_ = true;
        if (module_.hardware().mode == Mode::Application) {
            co_await health_.start_afresh();
        }
        co_return identity_of(module_.hardware(), module_.repertoire());
    }

    Task<> ping() override {
        if (stands_by_) {
            link().wake();  // While a reply is left to gather, so is a pin's notification.
        }
        const bool as_before = module_.hardware().mode == Mode::Loader
                                   ? co_await exchange().query({Op::GetMode}, parse_mode) == Mode::Loader
                                   : co_await module_.has_kept_setup();
        if (!as_before) {
            listener().rebooted();
        } else if (must_get_ready()) {
            co_await inventory_.get_ready();
        }
    }

    Duration ping_interval() const override { return must_get_ready() ? chore_delay : Driver::ping_interval(); }

    Task<> detach() override { return module_.hand_back(); }

    Task<> reboot() override {
        attached_ = false;
        return module_.restart({Op::Restart});
    }

    Task<> inventory(const InventoryPlan& plan) override { return inventory_.run(plan, settings_.fetch(), listener()); }

    Task<std::vector<Antenna>> antennas_in_use() override { co_return module_.antennas_in_use(); }

    Task<Findings> search(const TagSearch& search) override { return tags_.search(search); }

    Task<Bytes> read(const Target& target, Words words) override {
        const Request request = read_words(singulation(target), {words.bank, words.first}, words.count);
        co_return co_await tags_.read(target, request, words.count);
    }

    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block) override {
        co_await tags_.write(target, write_words(singulation(target), {bank, word}, data, block), data.size() / 2);
    }

    Task<> lock(const Target& target, LockBits bits) override {
        co_await tags_.call(target, lock_tag(singulation(target), bits));
    }

    Task<> kill(const Target& target, Password kill_password) override {
        co_await tags_.call(target, kill_tag({singulation(target).mask, kill_password}));
    }

    std::vector<Setting> settings() const override { return settings_of(settings_.rows()); }
    Task<Values> get_settings() override { return settings_.get(); }
    Task<> set_settings(const Values& values, bool store) override { return settings_.set(values, store); }

    /// Whether the reader restarts after it is not documented.
    Task<> factory_reset() override {
        attached_ = false;
        return module_.restart(restore_factory_setup(), 500ms);
    }

    Task<std::map<std::string, bool>> get_pins() override { return pins_.get_pins(); }
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> /*pulse*/) override {
        return pins_.set_pin(pin, level);
    }
    Task<> check_pin(const std::string& pin, PinRole role) override {
        return module_.hardware().pins > 0 ? pins_.check_pin(pin, role) : Driver::check_pin(pin, role);
    }
    /// The reader announces every edge anyway, so what counts is how soon an inventory can follow.
    void watch_inputs(bool closely) override { stands_by_ = closely; }

    Task<Values> health() override { return health_.describe(listener()); }

    Task<Values> measure_antenna(Antenna antenna) override {
        const std::vector<std::uint32_t> khz = co_await settings_.channels_khz();
        const Value::Reals reflected = co_await reflected_power(module_, antenna, khz);
        co_return Values{{"frequencies", khz}, {"reflected-dbm", reflected}};
    }

    void check_image(ByteView image) const override { inspect(image); }

    Task<> update_firmware(ByteView image, Progress progress) override {
        const bool is_loader = inspect(image).is_loader;
        attached_ = false;
        co_await install_image(module_, image, is_loader, std::move(progress));
    }

    std::vector<Command> commands() override {
        if (module_.hardware().mode == Mode::Loader) {
            return {};
        }
        std::vector<Command> rows = reader_commands(module_);
        std::ranges::move(tag_commands(tags_, module_.hardware().features), std::back_inserter(rows));
        std::erase_if(rows, [this](const Command& row) { return !module_.repertoire().has_vendor_command(row.name); });
        return rows;
    }

    std::vector<Guess> guesses() const override { return {guess::all.begin(), guess::all.end()}; }

private:
    void receive(ByteView bytes) override { exchange().receive(bytes); }

    void notified(const Frame& frame) override {
        if (!attached_) {
            return;
        }
        const Notice notice{frame.code};
        const bool from_stream = notice == Notice::Inventory || notice == Notice::ExtendedInventory;
        health_.take_status(from_stream ? Op::InventoryStream : Op{frame.code}, frame.status, from_stream, listener());
        if (notice == Notice::Boot) {
            listener().rebooted();
        } else if (!from_stream || !inventory_.take(frame)) {
            if (from_stream || notice == Notice::TriggeredRead) {
                observations().note(guess::pin_actions, from_stream ? "inventory does" : "scan does");
            }
            report_event(frame, listener());
        }
    }

    void answered(Op op, Status status) override {
        health_.take_status(op, status, op == Op::ExtendedInventory, listener());
        tags_.answered(op, status);
        if (status == Status::UnknownCommand && module_.hardware().mode == Mode::Application && attached_) {
            module_.repertoire().drop(op, status_error(op, status));
        }
    }

    void frame_damaged() override { listener().bad_frame(); }

    bool must_get_ready() const {
        return stands_by_ && module_.hardware().mode == Mode::Application && !inventory_.is_ready();
    }

    FirmwareInfo inspect(ByteView image) const {
        if (!module_.hardware().firmware) {
            throw Error(Errc::NotSupported, "this reader does not name its module, so no image can be checked for it");
        }
        return inspect_image(image, *module_.hardware().firmware);
    }

    Exchange& exchange() { return module_.exchange(); }

    Module module_;
    Health health_{module_};
    Inventory inventory_{module_, health_, [this] { return stopping(); }};
    TagAccess tags_{module_};
    Settings settings_{module_};
    Pins pins_{module_};
    bool stands_by_ = false;
    /// Until then, notifications are left over from before, or from a restart that was asked for.
    bool attached_ = false;
};

}  // namespace

Family family() {
    std::vector<std::string> pins(most_pins);
    for (unsigned pin = 0; pin < most_pins; ++pin) {
        pins[pin] = pin_name(pin);
    }
    return {
        .name = "nur",
        .usb_ids = {{0x04E6, 0x0112}, {0x0E05, 0x0112}, {0x0E05, 0x0911}},
        .factory_line = {.baud = 115200},
        .baud_rates = {115200, 1000000, 230400, 500000, 1500000, 38400, 9600},
        .has_tcp = true,
        .settings = all_settings,
        .inputs = pins,
        .outputs = pins,
        .create = [](Link& link, std::optional<std::uint8_t> /*address*/) -> std::unique_ptr<Driver> {
            return std::make_unique<NurDriver>(link);
        },
    };
}

}  // namespace rfidd::nur
