#include "daemon/tags/scan.h"

#include "daemon/tags/access.h"
#include "daemon/tags/sweep.h"

namespace rfidd {
namespace {

constexpr auto longest_scan = 20'000ms;
constexpr std::size_t most_masks = 8;
/// A tag that has left costs a reader's whole time-out for each.
constexpr unsigned tries_for_each_tag = 3;
constexpr std::size_t longest_prefix_on_air = 24;
/// Few EPCs are longer than this and start alike.
constexpr std::size_t usual_epc_words = 6;

/// Nothing if the tag has left, cannot be told from another, or has no such memory.
template <typename T>
Task<std::optional<T>> unless_refused(Task<T> reading) {
    try {
        co_return co_await std::move(reading);
    } catch (const Error& error) {
        using enum Errc;
        if (std::ranges::count(std::array{Timeout, Protocol, Gone, ReaderFault}, error.code()) > 0) {
            throw;
        }
    }
    co_return std::nullopt;
}

/// The scan has shown which tags are there, so only one that a longer EPC could answer for has to be chosen.
Task<Target> target_for(Reader& reader, const TagRead& tag, bool starts_another) {
    if (!starts_another || has_serial_number(tag.tid)) {
        co_return Target{tag};
    }
    const TagRequest request{.query = {.epc = tag.epc}};
    co_return (co_await choose_tag(reader, request, Stakes::None)).target;
}

Task<bool> matches(Reader& reader, const TagRead& tag, bool starts_another, const Mask& mask) {
    if (const std::optional<bool> shown = mask.matches(tag)) {
        co_return *shown;
    }
    const std::uint32_t first = mask.bit_offset / 16;
    const auto count = static_cast<std::uint32_t>(((mask.bit_offset % 16) + mask.bit_count + 15) / 16);
    const Target target = co_await target_for(reader, tag, starts_another);
    co_return mask.matches(co_await read_words(reader, target, {mask.bank, first, count}, tries_for_each_tag), first);
}

Task<Tid> fetch_tid(Reader& reader, const TagRead& tag, bool starts_another) {
    const Target target = co_await target_for(reader, tag, starts_another);
    try {
        co_return co_await read_tid(reader, target, tries_for_each_tag);
    } catch (const Error& error) {
        // Twins that the reader cannot tell apart answer in turn, which looks like noise.
        if (error.code() != Errc::Protocol) {
            throw;
        }
        reader.note(error);
    }
    co_return Tid();
}

/// `found` is in the order of its EPCs.
bool starts_another(std::span<const Sighting> found, std::size_t index) {
    const Epc& epc = found[index].tag.epc;
    const auto rest = found.subspan(index);
    const auto next = std::ranges::find_if(rest, [&](const Sighting& each) { return each.tag.epc != epc; });
    return next != rest.end() && next->tag.epc.starts_with(epc);
}

/// Checks, tag by tag, the masks that the reader could not apply on the air. One that fails gets a count of 0.
Task<> keep_matching(Reader& reader, std::vector<Sighting>& found, std::span<const Mask> masks) {
    for (std::size_t i = 0; i < found.size(); ++i) {
        // A mask that went out on the air may have hidden the tag with the longer EPC.
        const bool may_start_another = found[i].tag.epc.words() < usual_epc_words || starts_another(found, i);
        for (const Mask& mask : masks) {
            if (found[i].count > 0 &&
                co_await unless_refused(matches(reader, found[i].tag, may_start_another, mask)) != true) {
                found[i].count = 0;
            }
        }
    }
}

Task<> fetch_tids(Reader& reader, std::vector<Sighting>& found) {
    for (std::size_t i = 0; i < found.size(); ++i) {
        if (TagRead& tag = found[i].tag; found[i].count > 0 && tag.tid.empty()) {
            tag.tid = (co_await unless_refused(fetch_tid(reader, tag, starts_another(found, i)))).value_or(Tid());
        }
    }
}

/// The tally checks the whole prefix anyway, so its start will do, and a reader that has no room for it loses nothing.
std::vector<Mask> masks_on_air(const ScanRequest& request) {
    std::vector<Mask> masks = request.masks;
    if (const auto& prefix = request.filter.prefix) {
        const ByteView start = ByteView(prefix->bits).first(std::min(prefix->bits.size(), longest_prefix_on_air));
        masks.push_back(Mask::epc_prefix(Epc(start)));
    }
    return masks;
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
        Param::integer("quiet-ms", 1, longest_scan.count(), "ms", "End when no new tag has come for this long"),
        Param::antennas(identity.antennas, "The antennas to use"),
        ReadFilter::prefix_param(),
        ReadFilter::min_rssi_param(),
        Param::texts("masks", "Select criteria, each BANK:BIT:HEX[/BITS]"),
        Param::flag("tid", "Also read each tag's TID"),
    };
    const Values given = check_all(params, options, "option");
    const Value* quiet = find(given, "quiet-ms");
    const auto usual = quiet != nullptr ? longest_scan : default_scan;
    ScanRequest request{.duration = std::chrono::milliseconds(value_or(given, "duration-ms", usual.count()).integer()),
                        .filter = ReadFilter::from(given),
                        .tid = value_or(given, "tid", false).flag()};
    if (quiet != nullptr) {
        request.quiet = std::chrono::milliseconds(quiet->integer());
    }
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
    std::any bookmark;
    InventoryPlan plan{bookmark, request.duration, request.filter.antennas, masks_on_air(request), request.tid};
    if (!plan.antennas.empty() && !reader.identity().has(Capability::ChooseAntenna)) {
        const Values settings = co_await reader.current_settings();
        if (!std::ranges::includes(settings.at("antennas").integers<Antenna>(), std::exchange(plan.antennas, {}))) {
            throw Error(Errc::NotSupported, "this reader scans only with antennas that its setting 'antennas' has on");
        }
    }
    Tally tally(request.filter);
    Sweep sweep(reader, tally, request.duration, request.quiet, request.is_plain());
    std::optional<Error> error = co_await attempt(sweep.run(plan));
    const auto is_out_of_time = [&] { return error->code() == Errc::Timeout && error->is_in_step(); };
    if (error && (!is_out_of_time() || !sweep.has_pass() || on_air < masks.size())) {
        throw Error(*error);
    }
    if (tally.dropped() > 0) {
        reader.reports().reads_lost(tally.dropped(), "a scan saw more than 50,000 tags, so the oldest were dropped");
    }
    std::vector<Sighting> found = tally.sightings();
    sort_and_merge(found);
    if (std::ranges::any_of(found, [&](const Sighting& entry) { return request.filter.cannot_judge(entry.tag); })) {
        throw Error(Errc::NotSupported, "this reader gives no signal strength; leave out the option 'min-rssi'");
    }
    if (const auto problem = co_await attempt(keep_matching(reader, found, masks.subspan(on_air)))) {
        throw problem->after(
            fmt::format("{} tags were found, to be checked one by one against the masks", found.size()));
    }
    if (request.tid && !error) {
        error = co_await attempt(fetch_tids(reader, found));
    }
    // What was found is worth more than the TIDs for which there was no time.
    if (error && !is_out_of_time()) {
        throw Error(*error);
    }
    std::erase_if(found, [](const Sighting& entry) { return entry.count == 0; });
    co_return found;
}

}  // namespace rfidd
