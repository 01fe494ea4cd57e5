#pragma once

#include "daemon/events/event_line.h"
#include "daemon/events/subscriber.h"
#include "daemon/stations/station.h"

namespace rfidd {

/// Makes events of what readers and stations tell, and takes them through the history to the subscribers. Reads go
/// straight on.
class EventHub {
public:
    EventHub(const Executor& executor, const std::string& state_directory, const HistorySettings& settings);

    void add(Reader& reader);
    void add(Station& station);
    /// Before the reader's events are disconnected.
    void remove(Reader& reader, const std::string& reason);
    /// Gives the subscriber's end of the socket. Throws InvalidArgument, or Busy if there are too many.
    Descriptor subscribe(const Values& options, const std::string& client);

    History& history() { return history_; }
    std::size_t subscriptions() const { return subscribers_.size(); }

private:
    struct Source {
        Reader* reader = nullptr;
        std::pair<std::string_view, std::string> state;  ///< As last told, with its reason.
        std::uint64_t last_number = 0;                   ///< Of its last event.
    };
    using Keys = std::function<void(EventLine&)>;

    void keep(EventKind kind, const std::string& source, const Keys& put_keys, std::optional<TagFacts> tag = {});
    void keep_state(Source& source, std::string_view state, const std::string& reason);
    void keep_fault(const std::string& source, std::string_view code, std::string_view message);
    void keep_loss(const std::string& source, std::uint64_t count, std::string_view reason);
    void pass_on(const std::string& reader, std::span<const Sighting> reads);
    std::vector<Subscriber::Unfinished> present(const Interest& interest) const;
    void check_room_for(const std::string& client) const;
    void sweep();
    void update_demand(Reader& reader) const;

    Executor executor_;
    History history_;
    std::map<std::string, Source> sources_;
    std::multimap<std::string, std::shared_ptr<Subscriber>> subscribers_;  ///< By the bus name that asked.
    Timer sweep_;
    std::string read_lines_;
};

}  // namespace rfidd
