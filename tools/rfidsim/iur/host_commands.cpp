#include "tools/rfidsim/iur/host_commands.h"

#include <algorithm>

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

/// Tables 211 and 212.
Bytes record_with_antennas(const Identifier& identifier, const std::vector<Signal>& signals) {
    constexpr std::uint8_t identifier_and_antennas = 0x11;
    Bytes record{identifier_and_antennas};
    identifier.append_to(record);
    append_be(record, signals.size(), 1);
    for (const Signal& signal : signals) {
        append(record, Bytes{signal.antenna, static_cast<std::uint8_t>(Status::Ok), signal.rssi});
        append_be(record, signal.phase, 2);
        append_be(record, 0, 2);
    }
    return record;
}

}  // namespace

Reply HostCommands::execute(Command command, Cursor& request) {
    const std::uint8_t code = request.u8();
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
    require(!has(mode, ~(more | with_antennas)) && has(antennas.value_or(1), all_antennas), Status::RangeError);

    Duration time = 1ms;
    Duration air_time{};
    if (has(mode, more)) {
        require(!records_.empty() && antennas == paged_antennas_, Status::NotAvailable);
    } else {
        time = collect(antennas);
        // Unpaced, an empty round costs one read, so that a host that polls cannot spin.
        air_time = board_.paced || board_.read_rate == 0
                       ? Duration()
                       : std::min(board_.read_time() * std::max<std::ptrdiff_t>(std::ssize(records_), 1),
                                  settings_.response_time);
    }
    polled_until_ = board_.clock.now() + board_.work_time(time) + counts_as_polling;
    Reply reply = next_page();
    reply.time = time;
    reply.air_time = air_time;
    return reply;
}

/// Runs the inventory, and returns how long it takes.
Duration HostCommands::collect(std::optional<std::uint8_t> antennas) {
    drop_pages();
    paged_antennas_ = antennas;
    const Duration time_per_tag = board_.work_time(board_.read_time());
    const Sweep sweep = air_.sweep(antennas.value_or(antenna_bit(air_.antenna())) & all_antennas, time_per_tag,
                                   settings_.response_time / time_per_tag);

    for (const auto& [tag, signals] : sweep.sightings) {
        if (!air_.genuine(*tag)) {
            continue;
        }
        if (antennas) {
            records_.push_back(record_with_antennas(air_.identify(*tag), signals));
        } else {
            air_.identify(*tag).append_to(records_.emplace_back());
        }
        for (const Signal& signal : signals) {
            io_.signal_read(antenna_bit(signal.antenna));
        }
    }

    if (rf_faulty(board_)) {
        last_page_status_ = Status::RfWarning;
    } else if (!sweep.complete) {
        last_page_status_ = Status::RfCommunicationError;
    } else if (records_.empty()) {
        last_page_status_ = sweep.sightings.empty() ? Status::NoTransponder : Status::AuthentError;
    } else {
        last_page_status_ = Status::Ok;
    }
    return std::min(empty_round_time + board_.read_time() * std::ssize(sweep.sightings), settings_.response_time);
}

Reply HostCommands::next_page() {
    if (records_.empty()) {
        return {last_page_status_};
    }
    Bytes page{0};
    std::size_t count = 0;
    for (; count < page_size && !records_.empty() && page.size() + records_.front().size() <= max_reply_data; ++count) {
        append(page, records_.front());
        records_.pop_front();
    }
    page[0] = static_cast<std::uint8_t>(count);
    board_.counters.reads_sent += count;
    return {records_.empty() ? last_page_status_ : Status::MoreData, page};
}

}  // namespace rfidsim::iur
