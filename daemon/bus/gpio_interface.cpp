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

    Task<dbus::Levels> get_pins(const Caller& caller) { return run(caller, {}, reader().ask(&Driver::get_pins)); }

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
        const auto start = [&] {
            reader().hold_driver_dear();
            const bool by_reader = reader().identity().has(Capability::TimedOutput);
            return reader().pulses().set_pin(reader().driver(), pin, level, pulse, by_reader);
        };
        co_await run(caller, {}, reader().with_second_try(start));
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_gpio_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<GpioInterface>(bus, std::move(reader));
}

}  // namespace rfidd
