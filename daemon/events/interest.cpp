#include "daemon/events/interest.h"

#include <utility>

#include "base/text.h"
#include "drivers/common/gen2/sighting.h"

namespace rfidd {
namespace {

constexpr std::size_t longest_source = 100;

std::vector<Param> subscribe_params() {
    return {Param::texts("events", "Which kinds of event"),
            Param::texts("readers", "Only these readers"),
            Param::texts("stations", "Only these stations"),
            Param::flag("inventory", "Keep the readers reading"),
            Param::text("after", 200, "First replay the history from after this cursor"),
            Param::flag("follow", "Go on after the replay"),
            ReadFilter::prefix_param(),
            ReadFilter::min_rssi_param(),
            Param::integers("antennas", 1, 64, "", "Only the tags on these antennas")};
}

std::size_t kind_called(const std::string& name) {
    const std::vector<std::string> known(event_kind_names.begin(), event_kind_names.end());
    const auto found = std::ranges::find(known, name);
    if (found == known.end()) {
        throw Error(Errc::InvalidArgument, "there is no kind of event {}{}", quote(name), suggest(name, known));
    }
    return found - known.begin();
}

Value::Texts sources_in(const Values& given, std::string_view key) {
    const Value::Texts ids = value_or(given, key, Value::Texts()).texts();
    for (const std::string& id : ids) {
        if (id.empty() || id.size() > longest_source || id.contains('/')) {
            throw Error(Errc::InvalidArgument, "'{}' takes IDs, such as 'dock1', and {} is none", key, quote(id));
        }
    }
    return ids;
}

}  // namespace

Interest::Interest(const Values& options) {
    const Values given = check_all(subscribe_params(), options, "option");
    for (const Value kinds = value_or(given, "events", Value::Texts()); const std::string& name : kinds.texts()) {
        kinds_.set(kind_called(name));
    }
    if (kinds_.none()) {
        kinds_.set().reset(std::to_underlying(EventKind::Read));
    }
    kinds_.set(std::to_underlying(EventKind::Lost));
    readers_ = sources_in(given, "readers");
    stations_ = sources_in(given, "stations");
    prefix_ = Epc(value_or(given, "epc-prefix", "").bytes());
    min_rssi_ = value_or(given, "min-rssi", ReadFilter::weakest).real();
    for (const Antenna antenna : value_or(given, "antennas", std::vector<Antenna>()).integers<Antenna>()) {
        antennas_ |= antenna_bit(antenna);
    }
    inventory_ = value_or(given, "inventory", false).flag();
    follows_ = value_or(given, "follow", true).flag();
    replays_ = given.contains("after");
    if (const std::string cursor = value_or(given, "after", "").text(); !cursor.empty()) {
        after_ = Resumption::parse(cursor);
    }
}

bool Interest::names(const Value::Texts& list, std::string_view source) const {
    return (readers_.empty() && stations_.empty()) || std::ranges::count(list, source) > 0;
}

bool Interest::wants(EventKind kind, std::string_view source) const {
    return kinds_.test(std::to_underlying(kind)) &&
           (source.empty() || names(kind == EventKind::Report ? stations_ : readers_, source));
}

bool Interest::wants(const Epc& epc, std::optional<Dbm> rssi, std::uint64_t antennas) const {
    return rssi.value_or(0) >= min_rssi_ && (antennas_ == 0 || (antennas & antennas_) != 0) && epc.starts_with(prefix_);
}

bool Interest::wants(const Record& record) const {
    return wants(record.kind, record.source) &&
           (!record.tag || wants(record.tag->epc, record.tag->rssi, record.tag->antennas));
}

}  // namespace rfidd
