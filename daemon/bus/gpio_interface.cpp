#include "base/text.h"
#include "daemon/bus/reader_part.h"

namespace rfidd {
namespace {

class GpioInterface final : public ReaderPart {
public:
    GpioInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner) : ReaderPart(bus, "Gpio", std::move(owner)) {
        method("GetPins", &GpioInterface::get_pins, {}, {"levels"});
        method("SetPin", &GpioInterface::set_pin, {"pin", "level", "options"});
        reader().events().pin_changed.connect(signal<std::string, bool>("PinChanged", {"pin", "level"}));
    }

private:
    static constexpr auto longest_pulse = 3'600'000ms;
    static constexpr std::size_t longest_pin_name = 64;

    Task<dbus::Levels> get_pins(const Caller& caller) {
        return reader().run(caller, {}, reader().ask(&Driver::get_pins));
    }

    Task<> set_pin(const Caller& caller, const std::string& pin, bool level, const Values& options) {
        const Param duration =
            Param::integer("duration-ms", 1, longest_pulse.count(), "ms", "Go back to the other level after this long");
        const Values given = check_all(std::span(&duration, 1), options, "option");
        if (pin.size() > longest_pin_name) {
            throw Error(Errc::InvalidArgument, "there is no pin {}; GetPins gives their names", quote(pin));
        }
        std::optional<Duration> pulse;
        if (const Value* milliseconds = find(given, duration.name)) {
            pulse = std::chrono::milliseconds(milliseconds->integer());
        }
        co_await reader().run(caller, {}, drive(pin, level, pulse));
    }

    Task<> drive(const std::string& pin, bool level, std::optional<Duration> pulse) {
        const bool by_reader = reader().identity().has(Capability::TimedOutput);
        co_await reader().ask(&Driver::set_pin, pin, level, by_reader ? pulse : std::nullopt);
        pulses_.erase(pin);
        if (pulse && !by_reader) {
            const auto end = [this, pin, level] {
                reader().later([pin, level](Driver& driver) { return driver.set_pin(pin, !level, std::nullopt); });
            };
            pulses_.try_emplace(pin, bus().executor(), end).first->second.set(Clock::now() + *pulse);
        }
    }

    std::map<std::string, Timer> pulses_;  ///< Of a reader that cannot time them itself.
};

}  // namespace

std::shared_ptr<ReaderPart> make_gpio_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<GpioInterface>(bus, std::move(reader));
}

}  // namespace rfidd
