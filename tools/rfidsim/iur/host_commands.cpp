#include "tools/rfidsim/iur/host_commands.h"

#include <algorithm>
#include <map>
#include <utility>

#include "tools/rfidsim/iur/info.h"

namespace rfidsim::iur {
namespace {

constexpr std::uint8_t inventory_code = 0x01;
constexpr Duration empty_round_time = 10ms;
constexpr Duration counts_as_polling = 300ms;

struct TagCommand {
    Command command;
    std::uint8_t code;
    Reply (TagCommands::*handler)(Cursor&);
};

constexpr std::array tag_command_table{
    TagCommand{Command::Host, 0x23, &TagCommands::read},
    TagCommand{Command::Host, 0x24, &TagCommands::write},
    TagCommand{Command::HostEpc, 0x0A, &TagCommands::select},
    TagCommand{Command::HostEpc, 0x18, &TagCommands::kill},
    TagCommand{Command::HostEpc, 0x22, &TagCommands::lock},
    TagCommand{Command::HostEpc, 0x25, &TagCommands::block_permalock},
    TagCommand{Command::HostEpc, 0x26, &TagCommands::permalock_status},
    TagCommand{Command::HostEpc, 0x30, &TagCommands::untraceable},
    TagCommand{Command::HostEpc, 0x31, &TagCommands::authenticate},
    TagCommand{Command::HostEpc, 0x32, &TagCommands::challenge},
    TagCommand{Command::HostEpc, 0x33, &TagCommands::read_buffer},
};

struct Listing {
    Identifier identifier;
    std::vector<Signal> signals;
};

/// Each antenna keeps the signal that it heard first.
void join_signals(std::vector<Signal>& signals, const std::vector<Signal>& more) {
    for (const Signal& signal : more) {
        const auto place = std::ranges::lower_bound(signals, signal.antenna, {}, &Signal::antenna);
        if (place == signals.end() || place->antenna != signal.antenna) {
            signals.insert(place, signal);
        }
    }
}

std::vector<Listing> merge_twins(std::vector<Listing> listings) {
    std::vector<Listing> merged;
    std::map<Bytes, std::size_t> positions;
    for (Listing& listing : listings) {
        const auto [position, is_new] = positions.emplace(listing.identifier.idd, merged.size());
        if (is_new) {
            merged.push_back(std::move(listing));
        } else {
            join_signals(merged[position->second].signals, listing.signals);
        }
    }
    return merged;
}

/// Tables 211 and 212.
Bytes record_with_antennas(const Identifier& identifier, const std::vector<Signal>& signals) {
    constexpr std::uint8_t identifier_and_antennas = 0x11;
    Bytes record{identifier_and_antennas};
    identifier.append_to(record);
    append_be(record, signals.size(), 1);
    for (const Signal& signal : signals) {
        append(record, Bytes{signal.antenna_number(), static_cast<std::uint8_t>(Status::Ok), signal.rssi});
        append_be(record, signal.phase, 2);
        append_be(record, 0, 2);
    }
    return record;
}

}  // namespace

std::vector<std::string> HostCommands::names() {
    std::vector<std::string> all{command_name(Command::Host, inventory_code)};
    for (const TagCommand& row : tag_command_table) {
        all.push_back(command_name(row.command, row.code));
    }
    return all;
}

Reply HostCommands::execute(Command command, Cursor& request) {
    const std::uint8_t code = request.u8();
    require(!board_.refuses(command_name(command, code)), Status::UnknownCommand);
    if (command == Command::Host && code == inventory_code) {
        return inventory(request);
    }
    drop_pages();
    const auto* row = std::ranges::find_if(tag_command_table, [&](const TagCommand& candidate) {
        return candidate.command == command && candidate.code == code;
    });
    require(row != tag_command_table.end(), Status::UnknownCommand);
    require(!rf_faulty(board_), Status::RfWarning);
    return (tags_.*row->handler)(request);
}

Reply HostCommands::inventory(Cursor& request) {
    constexpr unsigned more = 0x80;
    constexpr unsigned with_antennas = 0x10;
    const unsigned mode = request.u8();
    const auto antennas = has(mode, with_antennas) ? std::optional(request.u8()) : std::nullopt;
    require_end(request);
    require(!has(mode, ~(more | with_antennas)), Status::RangeError);
    require(!antennas || (*antennas != 0 && *antennas <= all_antennas), Status::RangeError);

    Duration time = 1ms;
    Duration air_time{};
    if (has(mode, more)) {
        require(!records_.empty() && antennas == paged_antennas_, Status::NotAvailable);
    } else {
        const auto heard = static_cast<std::ptrdiff_t>(collect(antennas));
        time = std::min(empty_round_time + board_.read_time() * heard, settings_.response_time);
        // Unpaced, an empty round costs one read, so that a host that polls cannot spin.
        air_time = board_.paced || board_.read_rate == 0
                       ? Duration()
                       : std::min(board_.read_time() * std::max<std::ptrdiff_t>(heard, 1), settings_.response_time);
    }
    polled_until_ = board_.clock.now() + board_.work_time(time) + counts_as_polling;
    Reply reply = next_page();
    reply.time = time;
    reply.air_time = air_time;
    return reply;
}

/// Runs the inventory, and returns how many tags it heard.
std::size_t HostCommands::collect(std::optional<std::uint8_t> antennas) {
    drop_pages();
    paged_antennas_ = antennas;
    const Duration time_per_tag = board_.work_time(board_.read_time());
    const Sweep sweep = air_.sweep(antennas.value_or(antenna_bit(air_.antenna())), time_per_tag, most_tags());

    std::vector<Listing> listings;
    for (const auto& [tag, signals] : sweep.sightings) {
        if (air_.genuine(*tag)) {
            listings.push_back({air_.identify(*tag), signals});
        }
    }
    if (variant_.merge) {
        listings = merge_twins(std::move(listings));
    }
    for (const auto& [identifier, signals] : listings) {
        if (antennas) {
            records_.push_back(record_with_antennas(identifier, signals));
        } else {
            identifier.append_to(records_.emplace_back());
        }
        for (const Signal& signal : signals) {
            io_.signal_read(antenna_bit(signal.antenna));
        }
    }

    if (rf_faulty(board_) || (variant_.noise && sweep.complete)) {
        last_page_status_ = Status::RfWarning;
    } else if (!sweep.complete) {
        last_page_status_ = Status::RfCommunicationError;
    } else if (records_.empty()) {
        last_page_status_ = sweep.sightings.empty() ? Status::NoTransponder : Status::AuthentError;
    } else {
        last_page_status_ = Status::Ok;
    }
    return sweep.sightings.size();
}

std::size_t HostCommands::most_tags() const {
    const auto in_time = static_cast<std::size_t>(settings_.response_time / board_.read_time());
    return variant_.search_limit == 0 ? in_time : std::min(in_time, variant_.search_limit);
}

Reply HostCommands::next_page() {
    if (records_.empty()) {
        return {last_page_status_};
    }
    Bytes page{0};
    std::size_t count = 0;
    for (; count < variant_.page_size && !records_.empty() &&
           page.size() + records_.front().size() <= variant_.max_reply_data();
         ++count) {
        append(page, records_.front());
        records_.pop_front();
    }
    page[0] = static_cast<std::uint8_t>(count);
    board_.counters.reads_sent += count;
    return {records_.empty() ? last_page_status_ : Status::MoreData, page};
}

}  // namespace rfidsim::iur
