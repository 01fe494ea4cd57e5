#include "daemon/reader/scan.h"

#include "daemon/reader/tag_access.h"
#include "daemon/reader/tally.h"

namespace rfidd {
namespace {

constexpr auto default_scan = 500ms;
constexpr auto longest_scan = 20'000ms;
constexpr std::size_t most_masks = 8;
constexpr std::uint32_t shortest_tid_words = 2;

Task<> run_for(Reader& reader, const InventoryPlan& plan, Tally& tally) {
    Driver& driver = reader.driver();
    Timer timer(reader.link().executor(), [&driver] { driver.set_stopping(true); });
    timer.set(Clock::now() + *plan.duration);
    driver.set_stopping(false);
    reader.reports().set_collector([&tally](const TagRead& tag) { tally.add(tag); });
    const auto error = co_await attempt(driver.inventory(plan));
    reader.reports().set_collector(nullptr);
    if (error) {
        throw Error(*error);
    }
}

/// Nothing if the tag has left, or has no such memory.
Task<std::optional<Bytes>> try_to_read(Reader& reader, const TagRead& tag, Words words) {
    const Target target{tag};
    try {
        co_return co_await read_words(reader, target, words);
    } catch (const Error& error) {
        if (error.disturbs_line() || error.code() == Errc::ReaderFault) {
            throw;
        }
    }
    co_return std::nullopt;
}

Task<bool> matches(Reader& reader, const TagRead& tag, const Mask& mask) {
    const std::uint32_t first = mask.bit_offset / 16;
    const auto count = static_cast<std::uint32_t>(((mask.bit_offset % 16) + mask.bit_count + 15) / 16);
    if (mask.bank == Bank::Epc && first >= first_epc_word && first + count <= first_epc_word + tag.epc.words()) {
        co_return mask.matches(tag.epc.bytes(), first_epc_word);
    }
    const std::optional<Bytes> memory = co_await try_to_read(reader, tag, {mask.bank, first, count});
    co_return memory&& mask.matches(*memory, first);
}

Task<Tid> read_tid(Reader& reader, const TagRead& tag) {
    for (std::uint32_t words = usual_tid_words; words >= shortest_tid_words; words -= 2) {
        if (const std::optional<Bytes> tid = co_await try_to_read(reader, tag, {Bank::Tid, 0, words})) {
            co_return Tid(*tid);
        }
    }
    co_return Tid();
}

/// Does, tag by tag, what the reader could not do on the air.
Task<std::vector<Sighting>> complete(Reader& reader, std::vector<Sighting> found, std::span<const Mask> masks,
                                     bool tid) {
    std::vector<Sighting> kept;
    for (Sighting& entry : found) {
        bool wanted = true;
        for (const Mask& mask : masks) {
            wanted = wanted && co_await matches(reader, entry.tag, mask);
        }
        if (wanted && tid && entry.tag.tid.empty()) {
            entry.tag.tid = co_await read_tid(reader, entry.tag);
        }
        if (wanted) {
            kept.push_back(std::move(entry));
        }
    }
    co_return kept;
}

/// A tag that gave its TID in some reads and not in others has two entries by now.
void sort_and_merge(std::vector<Sighting>& found) {
    const auto less = [](ByteView a, ByteView b) { return std::ranges::lexicographical_compare(a, b); };
    std::ranges::sort(found, [&](const Sighting& a, const Sighting& b) {
        return a.tag.epc != b.tag.epc ? less(a.tag.epc.bytes(), b.tag.epc.bytes())
                                      : less(b.tag.tid.bytes(), a.tag.tid.bytes());
    });
    std::vector<Sighting> merged;
    for (Sighting& entry : found) {
        if (!merged.empty() && merged.back().tag.epc == entry.tag.epc &&
            merged.back().tag.tid.starts_with(entry.tag.tid)) {
            merged.back().count += entry.count;
        } else {
            merged.push_back(std::move(entry));
        }
    }
    found = std::move(merged);
}

}  // namespace

ScanRequest ScanRequest::parse(const Identity& identity, const Values& options) {
    const std::vector<Param> params{
        Param::integer("duration-ms", 1, longest_scan.count(), "ms", "How long to look"),
        Param::antennas(identity.antennas, "The antennas to use"),
        ReadFilter::prefix_param(),
        ReadFilter::min_rssi_param(),
        Param::texts("masks", "Select criteria, each BANK:BIT:HEX[/BITS]"),
        Param::flag("tid", "Also read each tag's TID"),
    };
    const Values given = check_all(params, options, "option");
    ScanRequest request{
        .duration = std::chrono::milliseconds(value_or(given, "duration-ms", default_scan.count()).integer()),
        .filter = ReadFilter::from(given),
        .tid = value_or(given, "tid", false).flag()};
    if (const Value* antennas = find(given, "antennas")) {
        request.filter.antennas = antennas->integers<Antenna>();
    }
    if (const Value* masks = find(given, "masks")) {
        std::ranges::transform(masks->texts(), std::back_inserter(request.masks), Mask::parse);
    }
    if (request.masks.size() > most_masks) {
        throw Error(Errc::InvalidArgument, "a scan takes at most {} masks, not {}", most_masks, request.masks.size());
    }
    return request;
}

Task<std::vector<Sighting>> scan(Reader& reader, const ScanRequest& request) {
    const std::span<const Mask> masks = request.masks;
    const std::size_t on_air = std::min(masks.size(), reader.identity().max_masks);
    InventoryPlan plan{request.duration, request.filter.antennas, {masks.begin(), masks.begin() + on_air}, request.tid};
    if (!plan.antennas.empty() && !reader.identity().has(Capability::ChooseAntenna)) {
        const Values settings = co_await reader.current_settings();
        if (!std::ranges::includes(settings.at("antennas").integers<Antenna>(), std::exchange(plan.antennas, {}))) {
            throw Error(Errc::NotSupported, "this reader scans only with antennas that its setting 'antennas' has on");
        }
    }
    Tally tally(request.filter);
    if (const auto error = co_await attempt(run_for(reader, plan, tally))) {
        co_await reader.recover_from(*error);
        plan.duration = std::min<Duration>(request.duration, default_scan);
        co_await run_for(reader, plan, tally);
    }
    if (tally.dropped() > 0) {
        reader.reports().reads_lost(tally.dropped(), "a scan saw more than 50,000 tags, so the oldest were dropped");
    }
    std::vector<Sighting> found = tally.sightings();
    sort_and_merge(found);
    co_return co_await complete(reader, std::move(found), masks.subspan(on_air), request.tid);
}

}  // namespace rfidd
