// Nordic ID NUR modules and the readers built on them. docs/readers/nur.md maps the manual to this folder.

#include "drivers/common/contract/driver.h"

#include "base/text.h"
#include "drivers/common/contract/family.h"
#include "drivers/nur/commands.h"
#include "drivers/nur/firmware.h"
#include "drivers/nur/inventory.h"
#include "drivers/nur/settings.h"
#include "drivers/nur/wire/event.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

Identity identity_of(const Hardware& hardware) {
    Identity identity{.model = hardware.info.name,
                      .serial_number = hardware.info.serial == "NOTSET" ? "" : hardware.info.serial,
                      .firmware_version = hardware.info.version.text(),
                      .in_bootloader = hardware.mode == Mode::Loader,
                      .max_read_words = 128,
                      .max_write_words = longest_write_words,
                      .max_masks = most_filters};
    if (hardware.firmware) {
        identity.capabilities.insert(Capability::Firmware);
    }
    if (identity.in_bootloader) {
        if (hardware.firmware) {
            identity.model = identity.model.empty() ? hardware.firmware->modules.front() : identity.model;
            identity.firmware_version = hardware.firmware->version;
        }
        identity.capabilities.insert(Capability::Reboot);
        return identity;
    }
    identity.antennas = hardware.antennas;
    identity.capabilities.insert({Capability::Lock, Capability::BlockWrite, Capability::ChooseAntenna,
                                  Capability::Reboot, Capability::Store, Capability::FactoryReset, Capability::Health,
                                  Capability::MeasureAntenna, Capability::Vendor});
    if (hardware.features.has(Feature::InventoryRead)) {
        identity.capabilities.insert(Capability::ChooseByTid);
    }
    if (hardware.pins > 0) {
        identity.capabilities.insert(Capability::Gpio);
    }
    return identity;
}

class NurDriver final : public Driver, private Exchange::Owner {
public:
    explicit NurDriver(Link& link) : Driver(link), module_(link, *this) {}

    Task<bool> probe(Duration patience) override {
        attached_ = false;
        return exchange().sounds_like_nur(patience);
    }

    Task<Identity> attach() override {
        attached_ = false;
        settings_.forget();
        co_await module_.take_over();
        attached_ = true;
        co_return identity_of(module_.hardware());
    }

    Task<> ping() override {
        const bool as_before = module_.hardware().mode == Mode::Loader
                                   ? parse_mode(co_await exchange().call({Op::GetMode})) == Mode::Loader
                                   : co_await module_.has_kept_setup();
        if (!as_before) {
            listener().rebooted();
        }
    }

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

    Task<std::map<std::string, bool>> get_pins() override {
        std::map<std::string, bool> levels;
        for (const auto& [pin, state] : co_await pin_states()) {
            levels[pin_name(pin)] = state.level;
        }
        co_return levels;
    }

    Task<> set_pin(const std::string& name, bool level, std::optional<Duration> /*pulse*/) override {
        for (const auto& [pin, state] : co_await pin_states()) {
            if (pin_name(pin) != name) {
                continue;
            }
            if (!state.enabled || state.type != PinType::Output) {
                throw Error(Errc::InvalidArgument, "{0} is no output; set nur.{0}-mode to output", name);
            }
            co_await exchange().call(set_pin_level(pin, level));
            co_return;
        }
        throw Error(Errc::InvalidArgument, "there is no pin {}; this reader has {} to {}", quote(name), pin_name(0),
                    pin_name(module_.hardware().pins - 1));
    }

    /// No command gives a temperature. What the reader says of itself is the status of its work on the air.
    Task<Values> health() override {
        co_await exchange().call({Op::Ping});
        co_return Values{{"warnings", warning_.empty() ? Value::Texts() : Value::Texts{warning_}}};
    }

    Task<Values> measure_antenna(Antenna antenna) override {
        std::vector<std::uint32_t> khz;
        if (module_.setup().number(Field::Region) == custom_region) {
            khz = (co_await load_hop_table(exchange())).channels_khz;
        } else {
            khz = parse_region(co_await exchange().call({Op::GetRegion})).channels_khz;
        }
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
        return rows;
    }

private:
    void receive(ByteView bytes) override { exchange().receive(bytes); }

    void notified(const Frame& frame) override {
        if (!attached_) {
            return;
        }
        const Notice notice{frame.code};
        const bool from_stream = notice == Notice::Inventory || notice == Notice::ExtendedInventory;
        note_condition(from_stream ? Op::InventoryStream : Op{frame.code}, frame.status, from_stream);
        if (notice == Notice::Boot) {
            listener().rebooted();
        } else if (from_stream && inventory_.is_running()) {
            inventory_.take(frame);
        } else {
            report_event(frame, listener());
        }
    }

    void answered(Op op, Status status) override { note_condition(op, status, op == Op::ExtendedInventory); }

    void frame_damaged() override { listener().bad_frame(); }

    /// A warning stands until an inventory has gone well.
    void note_condition(Op op, Status status, bool was_inventory) {
        if (const auto kind = fault_kind(status)) {
            warning_ = status_error(op, status).what();
            listener().fault(*kind, warning_);
        } else if (was_inventory) {
            warning_.clear();
        }
    }

    Task<std::map<unsigned, PinState>> pin_states() {
        const auto every_pin = static_cast<std::uint8_t>((1U << module_.hardware().pins) - 1);
        co_return parse_pin_states(co_await exchange().call(get_pin_states(every_pin)));
    }

    FirmwareInfo inspect(ByteView image) const {
        if (!module_.hardware().firmware) {
            throw Error(Errc::NotSupported, "this reader does not name its module, so no image can be checked for it");
        }
        return inspect_image(image, *module_.hardware().firmware);
    }

    Exchange& exchange() { return module_.exchange(); }

    Module module_;
    Inventory inventory_{module_, [this] { return stopping(); }};
    TagAccess tags_{module_};
    Settings settings_{module_};
    bool attached_ =
        false;  ///< Until then, notifications are left over from before, or from a restart that was asked for.
    std::string warning_;
};

}  // namespace

Family family() {
    return {
        .name = "nur",
        .usb_ids = {{0x04E6, 0x0112}, {0x0E05, 0x0112}, {0x0E05, 0x0911}},
        .factory_line = {.baud = 115200},
        .baud_rates = {115200, 1000000, 230400, 500000, 1500000, 38400, 9600},
        .has_tcp = true,
        .settings = all_settings,
        .create = [](Link& link, std::optional<std::uint8_t> /*address*/) -> std::unique_ptr<Driver> {
            return std::make_unique<NurDriver>(link);
        },
    };
}

}  // namespace rfidd::nur
