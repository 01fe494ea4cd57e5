#include "tools/rfidsim/simulator.h"

#include <array>
#include <utility>

#include <fmt/ranges.h>

#include "tools/rfidsim/gen2/describe.h"
#include "tools/rfidsim/io/pty.h"
#include "tools/rfidsim/io/tcp.h"
#include "tools/rfidsim/replay.h"

namespace rfidsim {
namespace {

constexpr std::array<std::string_view, 3> parity_names{"none", "even", "odd"};

std::unique_ptr<Transport> make_transport(Loop& loop, const Options& options) {
    if (options.tcp) {
        return std::make_unique<TcpServer>(loop, *options.tcp);
    }
    return std::make_unique<Pty>(loop, options.link);
}

/// A capture does not say how its line was set.
bool line_is_unknown(const Options& options) {
    return !options.family && std::ranges::none_of(options.board_settings, [](const auto& setting) {
        return setting.first == "baud" || setting.first == "parity";
    });
}

Parity parse_parity(std::string_view text) {
    const auto* const found = std::ranges::find(parity_names, text);
    if (found == parity_names.end()) {
        throw BadInput("parity must be none, even or odd, not " + quote(text));
    }
    return static_cast<Parity>(found - parity_names.begin());
}

std::string parse_serial(std::string_view text) {
    constexpr std::size_t longest = 64;
    if (text.size() > longest) {
        throw BadInput(fmt::format("serial must be at most {} bytes long", longest));
    }
    return std::string(text);
}

std::set<std::string, std::less<>> parse_refused(std::string_view text, const std::vector<std::string>& refusable) {
    std::set<std::string, std::less<>> names;
    if (text == "none") {
        return names;
    }
    for (const std::string_view name : split(text, ',')) {
        if (std::ranges::find(refusable, name) == refusable.end()) {
            throw BadInput(fmt::format("this reader cannot refuse {}: try refusable", quote(name)));
        }
        names.emplace(name);
    }
    return names;
}

/// 64-bit FNV-1a.
std::string fingerprint(ByteView bytes) {
    std::uint64_t hash = 0xCBF29CE484222325;
    for (const std::uint8_t byte : bytes) {
        hash = (hash ^ byte) * 0x100000001B3;
    }
    return fmt::format("{:016X}", hash);
}

}  // namespace

Simulator::Simulator(Loop& loop, const Options& options)
    : transport(make_transport(loop, options)),
      field(loop.clock(), options.seed),
      door(loop.clock(), field, options.seed),
      wire(loop, *transport, options.paced, line_is_unknown(options)),
      board{.clock = loop.clock(), .field = field, .port = wire, .paced = options.paced} {
    if (options.family) {
        board.line = options.family->line;
        board.address = options.family->address;
        board.serial = options.family->serial;
        field.custom_defaults = options.family->custom_tag_state;
    }
    if (!options.paced) {
        board.read_rate = 0;
    }
    for (const auto& [key, value] : options.board_settings) {
        set_on_board(key, value);
    }

    for (const std::string& tag : options.tags) {
        try {
            gen2::add_described(field, words_of(tag));
        } catch (const BadInput& error) {
            throw BadInput(fmt::format("--tag {}: {}", quote(tag), error.what()));
        }
    }
    field.generate(options.generated_tags);

    if (options.family) {
        reader = options.family->make(board);
    }
    if (options.capture) {
        reader = make_replay(board, load_capture(*options.capture), std::move(reader));
    }
    wire.attach(*reader, board.line);
    for (const auto& [key, value] : options.settings) {
        set(key, value);
    }
}

KeyValues Simulator::status() const {
    ReaderStatus state = reader->status();
    append_le(state.config, board.line.baud, 4);
    append_le(state.config, std::to_underlying(board.line.parity), 1);
    append_le(state.config, board.address, 4);

    KeyValues values{
        {"inventory", state.inventory ? "on" : "off"},
        {"rf", state.rf ? "on" : "off"},
        {"baud", get("baud")},
        {"parity", get("parity")},
        {"address", get("address")},
        {"power-dbm", fmt::format("{}", state.power_dbm)},
        {"bytes-in", std::to_string(wire.traffic().bytes_in)},
        {"bytes-out", std::to_string(wire.traffic().bytes_out)},
        {"bytes-unheard", std::to_string(wire.traffic().bytes_unheard)},
        {"frames", std::to_string(board.counters.frames)},
        {"bad-frames", std::to_string(board.counters.bad_frames)},
        {"overlaps", std::to_string(board.counters.overlaps)},
        {"reads-sent", std::to_string(board.counters.reads_sent)},
        {"flash-writes", std::to_string(board.counters.flash_writes)},
        {"reboots", std::to_string(board.counters.reboots)},
        {"moving", std::to_string(door.moving())},
        {"faults-armed", wire.faults.armed()},
        {"connections", std::to_string(transport->connections())},
        {"port", transport->name()},
        {"config", fingerprint(state.config)},
    };
    values.insert(values.end(), state.extra.begin(), state.extra.end());
    return values;
}

std::string Simulator::get(std::string_view key) const {
    const auto value =
        get_on_board(key).or_else([&] { return gen2::get_condition(field.conditions, key); }).or_else([&] {
            return reader->get(key);
        });
    if (!value) {
        throw BadInput("unknown key " + quote(key));
    }
    return *value;
}

void Simulator::set(std::string_view key, std::string_view value) {
    const std::optional<std::string> before = get_on_board(key);
    if (!set_on_board(key, value)) {
        if (!gen2::set_condition(field.conditions, key, value) && !reader->set(key, value)) {
            throw BadInput("unknown key " + quote(key));
        }
        return;
    }
    try {
        reader->board_changed();
    } catch (const BadInput&) {
        set_on_board(key, *before);
        throw;
    }
}

std::optional<std::string> Simulator::get_on_board(std::string_view key) const {
    const KeyValues values{
        {"baud", std::to_string(board.line.baud)},
        {"parity", std::string(parity_names.at(std::to_underlying(board.line.parity)))},
        {"address", std::to_string(board.address)},
        {"serial", board.serial},
        {"latency-ms", std::to_string(wire.latency / 1ms)},
        {"read-rate", std::to_string(board.read_rate)},
        {"echo", wire.echo ? "1" : "0"},
        {"refuse", board.refused.empty() ? "none" : fmt::format("{}", fmt::join(board.refused, ","))},
    };
    const auto found = std::ranges::find(values, key, &KeyValues::value_type::first);
    return found == values.end() ? std::nullopt : std::optional(found->second);
}

bool Simulator::set_on_board(std::string_view key, std::string_view value) {
    if (key == "baud") {
        board.line.baud = parse_number(key, value, 50U, 4'000'000U);
    } else if (key == "parity") {
        board.line.parity = parse_parity(value);
    } else if (key == "address") {
        board.address = parse_number<std::uint8_t>(key, value);
    } else if (key == "serial") {
        board.serial = parse_serial(value);
    } else if (key == "latency-ms") {
        wire.latency = std::chrono::milliseconds(parse_number(key, value, 0, 60'000));
    } else if (key == "read-rate") {
        board.read_rate = parse_number(key, value, 0U, 1'000'000U);
    } else if (key == "echo") {
        wire.echo = parse_switch(key, value);
    } else if (key == "refuse") {
        board.refused = parse_refused(value, reader->refusable());
    } else {
        return false;
    }
    return true;
}

}  // namespace rfidsim
