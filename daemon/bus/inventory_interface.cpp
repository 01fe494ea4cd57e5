#include "daemon/bus/reader_part.h"
#include "daemon/bus/tag_signals.h"
#include "daemon/tags/scan.h"

namespace rfidd {
namespace {

class InventoryInterface final : public ReaderPart {
public:
    InventoryInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner)
        : ReaderPart(bus, "Inventory", std::move(owner)),
          signals_(bus, reader(),
                   {signal<std::uint64_t, std::span<const Sighting>>("TagsRead", {"sequence", "reads"}),
                    signal<std::uint64_t, std::span<const Sighting>>("TagsArrived", {"sequence", "tags"}),
                    signal<std::uint64_t, std::span<const Departure>>("TagsDeparted", {"sequence", "tags"}),
                    signal<std::uint64_t, std::string>("ReadsLost", {"count", "reason"})}) {
        property("Running", [this] { return reader().inventory_running(); });
        method("Scan", &InventoryInterface::scan_once, {"options"}, {"tags"});
        method("Start", &InventoryInterface::start, {"options"});
        method("Stop", &InventoryInterface::stop);
        method("StopDetached", &InventoryInterface::stop_detached);
        method("GetPresent", &InventoryInterface::get_present, {}, {"sequence", "tags"});
    }

private:
    Task<std::vector<Sighting>> scan_once(const Caller& caller, const Values& options) {
        const ScanRequest request = ScanRequest::parse(reader().identity(), options);
        const Claim claim{.reach = Reach::Air,
                          .admits = Reach::Change,
                          .stands_in = request.is_plain() && !reader().demand().names_antennas()};
        co_return co_await run(caller, {claim, Reader::Needs::Radio, request.duration + 1s}, scan(reader(), request));
    }

    Task<> start(const Caller& caller, const Values& options) {
        const Values given =
            check_all(std::array{Param::flag("detach", "Go on after the caller has left")}, options, "option");
        co_await in_order(caller, [&] {
            reader().turns().check_not_reserved(caller);
            reader().check_state(Reader::Needs::Radio);
            value_or(given, "detach", false).flag() ? reader().demand().set_detached(true)
                                                    : reader().demand().add(caller);
        });
    }

    Task<> stop(const Caller& caller) {
        return in_order(caller, [&] { reader().demand().remove(caller.client->name()); });
    }

    Task<> stop_detached(const Caller& caller) {
        return in_order(caller, [&] {
            reader().turns().check_not_reserved(caller);
            reader().demand().set_detached(false);
        });
    }

    Task<std::tuple<std::uint64_t, std::vector<Sighting>>> get_present(const Caller& /*caller*/) {
        co_return std::tuple(reader().feed().presence_sequence(), reader().feed().present());
    }

    TagSignals signals_;
};

}  // namespace

std::shared_ptr<ReaderPart> make_inventory_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<InventoryInterface>(bus, std::move(reader));
}

}  // namespace rfidd
