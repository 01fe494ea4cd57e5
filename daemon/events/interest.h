#pragma once

#include <bitset>

#include "base/value.h"
#include "daemon/history/record.h"
#include "daemon/inventory/filter.h"

namespace rfidd {

/// What a subscriber asks for: the options of Subscribe.
class Interest {
public:
    /// Throws InvalidArgument.
    explicit Interest(const Values& options);

    /// `source` is a reader or a station, or empty for rfidd itself.
    bool wants(EventKind kind, std::string_view source) const;
    /// A tag passes a filter that asks about something which the reader does not tell.
    bool wants(const Epc& epc, std::optional<Dbm> rssi, std::uint64_t antennas) const;
    bool wants(const Record& record) const;
    bool wants_inventory(std::string_view reader) const { return inventory_ && names(readers_, reader); }

    /// Whether it begins with the history, and not with the present.
    bool replays() const { return replays_; }
    /// Nothing for all of the history.
    const std::optional<Resumption>& after() const { return after_; }
    bool follows() const { return follows_; }

private:
    bool names(const Value::Texts& list, std::string_view source) const;

    std::bitset<event_kind_names.size()> kinds_;
    Value::Texts readers_;
    Value::Texts stations_;
    Epc prefix_;
    Dbm min_rssi_ = ReadFilter::weakest;
    std::uint64_t antennas_ = 0;
    bool inventory_ = false;
    bool replays_ = false;
    std::optional<Resumption> after_;
    bool follows_ = true;
};

}  // namespace rfidd
