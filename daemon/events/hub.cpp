#include "daemon/events/hub.h"

#include <sys/socket.h>

#include <ranges>

namespace rfidd {
namespace {

constexpr std::size_t most_subscriptions = 128;
constexpr std::size_t most_subscriptions_per_client = 32;

void put_state(EventLine& line, std::string_view state, std::string_view reason) {
    put_time_now(line);
    line("state", state);
    line("reason", reason);
}

}  // namespace

EventHub::EventHub(const Executor& executor, const std::string& state_directory, const HistorySettings& settings)
    : executor_(executor),
      history_(executor, state_directory, settings,
               {.committed =
                    [this](std::span<const Record> records) {
                        for (const auto& subscriber : std::views::values(subscribers_)) {
                            subscriber->offer(records);
                        }
                    },
                .fault = [this](const std::string& code, const std::string& message) { keep_fault("", code, message); },
                .follows_a_crash = [this] { keep_loss("", 0, "rfidd ended before it had stored all its events"); }}),
      sweep_(executor, [this] { sweep(); }) {
    history_.start();
}

void EventHub::add(Reader& reader) {
    Source& source = sources_[reader.id()] = {.reader = &reader};
    const std::string& id = reader.id();
    const auto state_changed = [&] { keep_state(source, name_of(reader.state()), reader.state_reason()); };
    ReaderEvents& events = reader.events();
    events.changed.connect(state_changed);
    events.tags_read.connect([&](std::span<const Sighting> reads) { pass_on(id, reads); });
    events.tags_arrived.connect([&](std::uint64_t /*sequence*/, std::span<const Sighting> tags) {
        for (const Sighting& each : tags) {
            keep(
                EventKind::Arrived, id, [&](EventLine& line) { for_each_key(each, line); },
                TagFacts{each.tag.epc, each.tag.rssi, antenna_bit(each.tag.antenna)});
        }
    });
    // A filter judges a departure by the whole visit, so that whoever was told of the arrival is told of it too.
    events.tags_departed.connect([&](std::uint64_t /*sequence*/, std::span<const Departure> tags) {
        for (const Departure& each : tags) {
            keep(
                EventKind::Departed, id, [&](EventLine& line) { for_each_key(each, line); },
                TagFacts{each.last.tag.epc, each.visit.peak_rssi, each.visit.antennas});
        }
    });
    events.reads_lost.connect([&](std::uint64_t count, const std::string& reason) { keep_loss(id, count, reason); });
    events.fault.connect([&](const std::string& code, const std::string& message) { keep_fault(id, code, message); });
    events.pin_changed.connect([&](std::string_view pin, bool level) {
        keep(EventKind::Pin, id, [&](EventLine& line) {
            put_time_now(line);
            line("pin", pin);
            line("level", level);
        });
    });
    reader.reports().set_safekeeping(
        [&] { return !history_.is_to_store() || history_.committed().number >= source.last_number; });
    state_changed();
    update_demand(reader);
}

void EventHub::add(Station& station) {
    station.events().report.connect([this, name = station.plan().name](const CycleReport& report) {
        keep(EventKind::Report, name, [&](EventLine& line) {
            line("time", microseconds_of(report.end));
            for_each_key(report, line);
            line.put_list("tags", report.tags);
        });
    });
}

void EventHub::remove(Reader& reader, const std::string& reason) {
    if (const auto source = sources_.find(reader.id()); source != sources_.end()) {
        keep_state(source->second, "gone", reason);
        reader.reports().set_safekeeping(nullptr);
        sources_.erase(source);
    }
}

void EventHub::keep(EventKind kind, const std::string& source, const Keys& put_keys, std::optional<TagFacts> tag) {
    history_.look_at_clock();
    Record record{.position = history_.head().next(), .kind = kind, .source = source, .tag = tag};
    EventLine line(record.line, kind, source);
    put_keys(line);
    line.end(record.position.cursor());
    if (const auto known = sources_.find(source); known != sources_.end()) {
        known->second.last_number = record.position.number;
    }
    history_.add(std::move(record));
}

void EventHub::keep_state(Source& source, std::string_view state, const std::string& reason) {
    if (const std::pair now(state, reason); std::exchange(source.state, now) != now) {
        keep(EventKind::Reader, source.reader->id(), [&](EventLine& line) { put_state(line, state, reason); });
    }
}

void EventHub::keep_fault(const std::string& source, std::string_view code, std::string_view message) {
    keep(EventKind::Fault, source, [&](EventLine& line) {
        put_time_now(line);
        line("code", code);
        line("message", message);
    });
}

void EventHub::keep_loss(const std::string& source, std::uint64_t count, std::string_view reason) {
    keep(EventKind::Lost, source, [&](EventLine& line) { put_loss(line, count, reason); });
}

void EventHub::pass_on(const std::string& reader, std::span<const Sighting> reads) {
    read_lines_.clear();
    for (const auto& subscriber : std::views::values(subscribers_)) {
        if (!subscriber->interest().wants(EventKind::Read, reader)) {
            continue;
        }
        if (read_lines_.empty()) {
            for (const Sighting& read : reads) {
                EventLine line(read_lines_, EventKind::Read, reader);
                for_each_key(read, line);
                line.end();
            }
        }
        subscriber->offer(reader, reads, read_lines_);
    }
}

Descriptor EventHub::subscribe(const Values& options, const std::string& client) {
    const Interest interest(options);
    if (const auto& after = interest.after();
        after && after->position.run == history_.head().run && after->position.number > history_.committed().number) {
        throw Error(Errc::InvalidArgument, "no event has had the cursor {}", after->position.cursor());
    }
    sweep();
    check_room_for(client);
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw Error(Errc::Busy, "cannot make a socket: {}", describe_errno(errno));
    }
    Descriptor theirs(ends[0]);
    const auto subscriber = std::make_shared<Subscriber>(executor_, Descriptor(ends[1]), interest, history_,
                                                         [this] { sweep_.set(Clock::now()); });
    subscribers_.emplace(client, subscriber);
    subscriber->start(interest.replays() ? std::vector<Subscriber::Unfinished>() : present(interest));
    sweep();
    return theirs;
}

void EventHub::check_room_for(const std::string& client) const {
    if (subscribers_.count(client) >= most_subscriptions_per_client) {
        throw Error(Errc::Busy, "this client has {} subscriptions already; close one", most_subscriptions_per_client);
    }
    if (subscribers_.size() >= most_subscriptions) {
        throw Error(Errc::Busy, "rfidd has {} subscriptions already", most_subscriptions);
    }
}

std::vector<Subscriber::Unfinished> EventHub::present(const Interest& interest) const {
    std::vector<Subscriber::Unfinished> events;
    for (const auto& [id, source] : sources_) {
        if (interest.wants(EventKind::Reader, id)) {
            EventLine line(events.emplace_back(), EventKind::Reader, id);
            put_state(line, source.state.first, source.state.second);
            line("present", true);
        }
        if (!interest.wants(EventKind::Arrived, id)) {
            continue;
        }
        for (const Sighting& each : source.reader->feed().present()) {
            if (interest.wants(each.tag.epc, each.tag.rssi, antenna_bit(each.tag.antenna))) {
                EventLine line(events.emplace_back(), EventKind::Arrived, id);
                for_each_key(each, line);
                line("present", true);
            }
        }
    }
    return events;
}

/// Lets go of the subscribers that have ended, and has the readers read for those that remain.
void EventHub::sweep() {
    std::erase_if(subscribers_, [](const auto& entry) { return entry.second->has_ended(); });
    for (const Source& source : std::views::values(sources_)) {
        update_demand(*source.reader);
    }
}

void EventHub::update_demand(Reader& reader) const {
    reader.demand().set_subscribed(std::ranges::any_of(
        subscribers_, [&](const auto& entry) { return entry.second->interest().wants_inventory(reader.id()); }));
}

}  // namespace rfidd
