#include "drivers/common/contract/family.h"
#include "drivers/m100/guesses.h"
#include "drivers/m100/inventory.h"
#include "drivers/m100/reader_commands.h"
#include "drivers/m100/tag_search.h"

namespace rfidd::m100 {
namespace {

constexpr std::string_view restart_command = "the command to restart";

class M100Driver final : public Driver {
public:
    explicit M100Driver(Link& link)
        : Driver(link), exchange_(link, observations(), [this]() -> Listener& { return listener(); }) {}

    Task<bool> probe(Duration patience) override { return exchange_.probe(patience); }

    Task<Identity> attach() override {
        Identity identity{.antennas = {only_antenna}, .max_masks = 1};
        identity.model = co_await exchange_.synchronise();
        const auto version = co_await exchange_.try_nice(request::information(Information::Firmware), "its version");
        identity.firmware_version = version ? parse_information(*version) : "";
        co_await exchange_.try_nice(request::with_byte(Code::Carrier, 0), "the switch for a bare carrier");
        const bool has_restarted = co_await selection_.attach();
        co_await settings_.load(identity.model, has_restarted);
        co_await pins_.attach(has_restarted);
        identity.capabilities = capabilities();
        co_return identity;
    }

    Task<> ping() override {
        link().wake();  // A reply that is left to gather would hold up the next poll.
        co_await pins_.poll();
        if (Clock::now() >= next_check_) {
            co_await selection_.check();
            next_check_ = Clock::now() + 1s;
        }
    }
    Duration ping_interval() const override { return pins_.ping_interval(); }
    Task<> detach() override { return end_access(); }

    Task<> reboot() override { return exchange_.restart(restart_command); }

    Task<> inventory(const InventoryPlan& plan) override {
        return inventory_.inventory(plan, [this] { return stopping(); });
    }

    Task<Findings> search(const TagSearch& search) override { return finder_.search(search); }
    Task<std::vector<TagQuery>> reach(const TagRead& tag) override { co_return TagAccess::reach(tag); }
    Task<> end_access() override { return selection_.release(settings_.query()); }
    Task<Bytes> read(const Target& target, Words words) override { return access_.read(target, words); }
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool /*block*/) override {
        return access_.write(target, bank, word, data);
    }
    Task<> lock(const Target& target, LockBits bits) override { return access_.lock(target, bits); }
    Task<> kill(const Target& target, Password kill_password) override { return access_.kill(target, kill_password); }

    std::vector<Setting> settings() const override { return settings_.rows(); }
    Task<Values> get_settings() override { return settings_.get_settings(); }
    Task<> set_settings(const Values& values, bool store) override { return settings_.set_settings(values, store); }

    Task<std::map<std::string, bool>> get_pins() override { return pins_.get_pins(); }
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> /*pulse*/) override {
        return pins_.set_pin(pin, level);
    }
    Task<> check_pin(const std::string& pin, PinRole role) override { return pins_.check_pin(pin, role); }
    void watch_inputs(bool closely) override { pins_.watch_closely(closely); }

    std::vector<Command> commands() override { return reader_commands(exchange_, settings_); }
    std::vector<Guess> guesses() const override { return {guess::all.begin(), guess::all.end()}; }

private:
    std::set<Capability> capabilities() const {
        using enum Capability;
        std::set<Capability> present{Lock, ChooseByTid, Vendor};
        for (const auto& [capability, what] :
             {std::pair(Reboot, restart_command), std::pair(Store, part::store), std::pair(Gpio, Pins::feature)}) {
            if (!observations().is_lacking(what)) {
                present.insert(capability);
            }
        }
        return present;
    }

    void receive(ByteView bytes) override { exchange_.receive(bytes); }

    Exchange exchange_;
    Selection selection_{exchange_};
    Pins pins_{exchange_};
    Settings settings_{exchange_, pins_};
    Inventory inventory_{exchange_, selection_, settings_, pins_};
    TagAccess access_{exchange_, selection_, pins_};
    TagFinder finder_{exchange_, selection_, pins_, access_};
    TimePoint next_check_;
};

}  // namespace

Family family() {
    return {.name = "m100",
            .baud_rates = {baud_rates.begin(), baud_rates.end()},
            .settings = [] { return setting_rows({}, {}); },
            .inputs = Pins::names,
            .outputs = Pins::names,
            .create = [](Link& link, std::optional<std::uint8_t> /*address*/) -> std::unique_ptr<Driver> {
                return std::make_unique<M100Driver>(link);
            }};
}

}  // namespace rfidd::m100
