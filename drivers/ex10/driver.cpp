
#include "drivers/common/contract/family.h"
#include "drivers/ex10/firmware.h"
#include "drivers/ex10/reader_commands.h"
#include "drivers/ex10/setting_rows.h"
#include "drivers/ex10/tag_access.h"
#include "drivers/ex10/wire/status.h"

namespace rfidd::ex10 {
namespace {

constexpr auto sweep_think = 5s;

class Ex10Driver final : public Driver {
public:
    Ex10Driver(Link& link, std::uint8_t address)
        : Driver(link),
          exchange_(link, address, observations(),
                    {.unasked = [this](const Reply& reply) { inventory_.overhear(reply); },
                     .damage = [this] { listener().bad_frame(); }}) {}

    void set_framing(std::string_view name) override {
        exchange_.set_framing(name == name_of(Framing::Bare) ? Framing::Bare : Framing::Envelope);
    }
    Task<bool> probe(Duration patience) override { return exchange_.probe(patience); }

    Task<Identity> attach() override {
        Identity identity{.model = "EX10", .max_read_words = max_access_words, .max_write_words = max_access_words};
        identity.firmware_version = co_await exchange_.synchronise();
        tags_.forget();
        co_await rf_.restore();
        // Its two readings are apart, which saves the exchange that would separate them.
        const auto code = co_await exchange_.try_nice(request::plain(Opcode::ProductCode), product_code_command);
        co_await settings_.load();
        if (code && code->data != (co_await exchange_.ask(request::plain(Opcode::ProductCode))).data) {
            throw mismatch_error(Opcode::ProductCode);
        }
        identity.serial_number = code ? parse_text(code->data) : "";
        identity.antennas = settings_.antennas().all();
        identity.capabilities = capabilities();
        co_return identity;
    }

    Task<> ping() override {
        co_await exchange_.ask(request::plain(Opcode::Version));
        if (!settings_.reads_by_itself()) {
            co_await rf_.rest();
        }
    }

    Task<> detach() override { return rf_.release(); }
    Task<> reboot() override { return exchange_.restart(exchange_.contact()); }

    Task<> inventory(const InventoryPlan& plan) override {
        return inventory_.inventory(plan, listener(), [this] { return stopping(); });
    }

    Task<Findings> search(const TagSearch& search) override { return tags_.search(search); }
    Task<bool> try_out_reach(const TagRead& tag, unsigned step) override { return tags_.try_out_reach(tag, step); }
    Task<std::vector<TagQuery>> reach(const TagRead& tag) override { return tags_.reach(tag); }
    Task<Bytes> read(const Target& target, Words words) override { return tags_.read(target, words); }
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool /*block*/) override {
        return tags_.write(target, bank, word, data);
    }
    Task<> write_epc(const Target& target, Pc pc, const Epc& epc, bool /*block*/) override {
        return tags_.write_epc(target, pc, epc);
    }
    Task<> kill(const Target& target, Password kill_password) override { return tags_.kill(target, kill_password); }

    std::vector<Setting> settings() const override { return settings_.rows(); }
    Task<bool> fetch_some_settings() override { return settings_.fetch_some(); }
    Task<Values> get_settings() override { return settings_.get_settings(); }
    Task<> set_settings(const Values& values, bool /*store*/) override { return settings_.set_settings(values); }

    Task<> factory_reset() override {
        // The region is fixed (1.1.2). The general section may move the reader, so it is last.
        for (const Section section :
             {Section::Antennas, Section::Channels, Section::Buffer, Section::Gen2, Section::General}) {
            if (co_await settings_.block(section)) {
                co_await settings_.reset(section);
            }
        }
    }

    Task<Values> measure_antenna(Antenna antenna) override {
        const Request request = request::measure_vswr(settings_.antennas().port_of(antenna));
        co_await rf_.require();
        Reply reply = co_await exchange_.ask(request, sweep_think);
        if (!reply.ok() && co_await rf_.rule_out()) {
            reply = co_await exchange_.ask(request, sweep_think);
        }
        const VswrSweep sweep = parse_vswr(reply.value());
        Value::Reals losses(sweep.ratios.size());
        std::ranges::transform(sweep.ratios, losses.begin(), return_loss_db);
        co_return Values{{"frequencies", sweep.frequencies_khz},
                         {"vswr", sweep.ratios},
                         {"return-loss-db", losses},
                         {"average-vswr", sweep.average}};
    }

    void check_image(ByteView image) const override { check_image_size(image.size()); }
    Task<> update_firmware(ByteView image, Progress progress) override {
        return install_firmware(exchange_, image, std::move(progress));
    }

    std::vector<Command> commands() override { return vendor_commands(exchange_, settings_, rf_, inventory_); }
    std::optional<std::uint8_t> address() const override { return exchange_.contact().address; }
    std::vector<Guess> guesses() const override { return {guess::all.begin(), guess::all.end()}; }

private:
    std::set<Capability> capabilities() const {
        using enum Capability;
        std::set<Capability> present{Store, Firmware, Vendor};
        if (!observations().is_lacking(reboot_command)) {
            present.insert(Reboot);
        }
        if (settings_.has(Section::Antennas)) {
            present.insert(MeasureAntenna);
        }
        if (settings_.has(Section::Antennas) && settings_.can_reset(Section::Antennas)) {
            present.insert(FactoryReset);
        }
        return present;
    }

    void receive(ByteView bytes) override { exchange_.receive(bytes); }

    Exchange exchange_;
    Settings settings_{exchange_};
    RfSwitch rf_{exchange_};
    Inventory inventory_{exchange_, settings_, rf_};
    TagAccess tags_{exchange_, rf_, inventory_};
};

std::vector<Setting> widest_settings() {
    std::vector<Antenna> every(antennas::most);
    std::ranges::generate(every, [last = Antenna{0}]() mutable { return ++last; });
    return all_settings(every, [](Section) { return true; });
}

std::unique_ptr<Driver> create_driver(Link& link, std::optional<std::uint8_t> address) {
    return std::make_unique<Ex10Driver>(link, address.value_or(factory_address));
}

}  // namespace

Family family() {
    return {.name = "ex10",
            .factory_line = factory_line,
            .baud_rates = {baud_rates.begin(), baud_rates.end()},
            .parities = {Parity::None, Parity::Even, Parity::Odd},
            .has_tcp = true,
            .has_address = true,
            .framings = {name_of(Framing::Bare), name_of(Framing::Envelope)},
            .settings = widest_settings,
            .create = create_driver};
}

}  // namespace rfidd::ex10
