#include "drivers/iur/delivery.h"

#include <algorithm>

#include "drivers/iur/wire/records.h"

namespace rfidd::iur {
namespace {

constexpr Duration publish_retry = 20ms;

}  // namespace

Task<bool> Delivery::deliver(const Reply& reply, std::optional<ReaderTime> clock) {
    switch (reply.status) {
    case Status::Ok:
    case Status::MoreData:
    case Status::NoValidData:
    case Status::RfCommunication:
    case Status::RfWarning:
    case Status::Synchronization:
        break;
    case Status::BufferOverflow:
        device_.listener().reads_lost(0, "the reader's buffer overflowed");
        break;
    default:
        throw Error(Errc::ReaderFault, "the inventory failed: {}", status_error(reply.status).what());
    }

    // The reader gives records again until it is told to delete them, and that may not have reached it.
    const BufferPage page(reply.data, clock);
    const ByteView records = page.records();
    const bool again = std::ranges::mismatch(undeleted_records_, records).in1 == undeleted_records_.end();
    const ReadSink on_read = [this](const TagRead& read) { device_.listener().tag_read(read); };
    const auto on_event = [this](const TriggerState& state) {
        // A record is older than the last close poll, and would give the same pulse a second time.
        if (!pins_.is_watching_closely()) {
            pins_.note_inputs(state.inputs);
        }
        device_.listener().event("trigger", {{"in1", (state.inputs & 1U) != 0},
                                             {"in2", (state.inputs & 2U) != 0},
                                             {"reading", state.reading},
                                             {"timed-out", state.timed_out},
                                             {"no-read", state.no_read}});
    };
    if (const std::size_t bad = page.parse(on_read, on_event, again ? undeleted_records_.size() : 0); bad > 0) {
        device_.listener().reads_lost(bad, "the reader sent buffered records that make no sense");
    }
    undeleted_records_.assign(records.begin(), records.end());

    bool published = records.empty() || device_.listener().publish_reads();
    while (!published && !device_.stopping()) {
        co_await device_.link.pause(publish_retry, [this] { return device_.stopping(); });
        co_await pins_.poll_if_due();
        published = device_.listener().publish_reads();
    }
    if (reply.status == Status::RfWarning) {
        const std::vector<Antenna> antennas = co_await device_.radio.antennas();
        co_await diagnostics_.diagnose(antennas, !records.empty());
    }
    co_return published;
}

}  // namespace rfidd::iur
