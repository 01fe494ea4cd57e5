#include "daemon/bus/reader_part.h"

namespace rfidd {
namespace {

class DiagnosticsInterface final : public ReaderPart {
public:
    DiagnosticsInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner)
        : ReaderPart(bus, "Diagnostics", std::move(owner)) {
        method("GetHealth", &DiagnosticsInterface::get_health, {}, {"health"});
        method("MeasureAntenna", &DiagnosticsInterface::measure_antenna, {"antenna"}, {"match"});
    }

private:
    Task<Values> get_health(const Caller& caller) {
        const TimePoint asked = Clock::now();
        Values health = co_await run(caller, {}, reader().ask(&Driver::health));
        if (health.at("warnings").texts().empty()) {
            reader().reports().faults().found_healthy(asked);
        }
        co_return health;
    }

    Task<Values> measure_antenna(const Caller& caller, Antenna antenna) {
        require(Capability::MeasureAntenna, "way to measure an antenna");
        Param::antenna(reader().identity().antennas, "").check(antenna);
        co_return co_await run(caller, {{Reach::Air}, Reader::Needs::Radio, 5s},
                               reader().ask(&Driver::measure_antenna, antenna));
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_diagnostics_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<DiagnosticsInterface>(bus, std::move(reader));
}

}  // namespace rfidd
