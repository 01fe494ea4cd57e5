#include "tools/rfidsim/fault_command.h"

#include <array>

#include <fmt/ranges.h>

#include "tools/rfidsim/simulator.h"

namespace rfidsim {
namespace {

using FaultWords = std::span<const std::string_view>;

std::string_view first_word(FaultWords words, std::string_view what) {
    if (words.empty()) {
        throw BadInput(fmt::format("this fault needs {}", what));
    }
    return words[0];
}

void expect_no_more(FaultWords words) {
    if (!words.empty()) {
        throw BadInput("unexpected argument " + quote(words[0]));
    }
}

bool on_or_off(FaultWords words) {
    const bool on = parse_switch("the fault", first_word(words, "on or off"));
    expect_no_more(words.subspan(1));
    return on;
}

Answer parse_answer(std::string_view text) {
    if (text == "write") {
        return Answer::Write;
    }
    if (text == "lock") {
        return Answer::Lock;
    }
    if (text == "kill") {
        return Answer::Kill;
    }
    throw BadInput("on must be write, lock or kill, not " + quote(text));
}

template <ByteFault::Kind kind>
void fault_bytes(Simulator& simulator, FaultWords words) {
    const bool in = !words.empty() && words[0] == "in";
    const bool out = !words.empty() && words[0] == "out";
    Arguments arguments(words.subspan(in || out ? 1 : 0));
    const ByteFault fault{
        .kind = kind,
        .after = arguments.take_number("after", 0),
        .count = parse_number("count", arguments.take("count").value_or("1"), 1U, 1'000'000U),
    };
    arguments.finish();
    (in ? simulator.wire.faults.bytes_in : simulator.wire.faults.bytes_out).push_back(fault);
}

template <FrameFault::Kind kind>
void fault_frame(Simulator& simulator, FaultWords words) {
    FrameFault fault{.kind = kind};
    if (kind == FrameFault::Kind::Late) {
        fault.delay = std::chrono::milliseconds(parse_number("the delay", first_word(words, "a delay"), 0, 3'600'000));
        words = words.subspan(1);
    }
    Arguments arguments(words);
    if (kind == FrameFault::Kind::Cut) {
        if (const auto after = arguments.take("after")) {
            fault.kept = parse_number<std::uint32_t>("after", *after);
        }
    }
    fault.on = arguments.take("on").transform(parse_answer);
    fault.skip = arguments.take_number("skip", 0);
    arguments.finish();
    simulator.wire.faults.frames.push_back(fault);
}

void fault_reboot(Simulator& simulator, FaultWords words) {
    Arguments arguments(words);
    const std::optional<Answer> on = arguments.take("on").transform(parse_answer);
    const std::size_t after = arguments.take_number("after", 0);
    arguments.finish();
    if (on) {
        simulator.wire.faults.frames.push_back({.kind = FrameFault::Kind::RebootInstead, .on = on, .skip = after});
    } else if (after > 0) {
        simulator.wire.faults.frames.push_back({.kind = FrameFault::Kind::RebootAfter, .skip = after - 1});
    } else {
        simulator.wire.reboot();
    }
}

void fault_silence(Simulator& simulator, FaultWords words) {
    simulator.wire.faults.silence = on_or_off(words);
}

void fault_babble(Simulator& simulator, FaultWords words) {
    simulator.wire.babble(on_or_off(words));
}

void fault_stale(Simulator& simulator, FaultWords words) {
    first_word(words, "bytes in hex");
    simulator.reader->receive(from_hex(fmt::format("{}", fmt::join(words, " "))));
}

void fault_leave(Simulator& simulator, FaultWords words) {
    const gen2::TagPtr tag = simulator.field.find(first_word(words, "a tag"));
    Arguments arguments(words.subspan(1));
    const std::size_t count = arguments.take_number("words", 0);
    arguments.finish();
    tag->leave_after(count);
}

void fault_overflow(Simulator& simulator, FaultWords words) {
    expect_no_more(words);
    simulator.reader->overflow();
}

template <bool Board::* condition>
void fault_board(Simulator& simulator, FaultWords words) {
    simulator.board.*condition = on_or_off(words);
    simulator.reader->board_changed();
}

void fault_tcp_reset(Simulator& simulator, FaultWords words) {
    expect_no_more(words);
    simulator.transport->reset_connection();
}

void fault_tcp_half_open(Simulator& simulator, FaultWords words) {
    simulator.transport->set_half_open(on_or_off(words));
}

void fault_clear(Simulator& simulator, FaultWords words) {
    expect_no_more(words);
    simulator.wire.faults = {};
    simulator.wire.babble(false);
    if (simulator.transport->is_tcp()) {
        simulator.transport->set_half_open(false);
    }
    for (const gen2::TagPtr& tag : simulator.field.tags()) {
        tag->leave_after(std::nullopt);
    }
    simulator.board.antenna_fault = simulator.board.overheated = false;
    simulator.reader->board_changed();
}

struct FaultKind {
    std::string_view name;
    void (*inject)(Simulator&, FaultWords);
};

constexpr auto fault_kinds = std::to_array<FaultKind>({
    {"drop", fault_bytes<ByteFault::Kind::Drop>},
    {"flip", fault_bytes<ByteFault::Kind::Flip>},
    {"double", fault_bytes<ByteFault::Kind::Double>},
    {"insert", fault_bytes<ByteFault::Kind::Insert>},
    {"cut", fault_frame<FrameFault::Kind::Cut>},
    {"late", fault_frame<FrameFault::Kind::Late>},
    {"lose", fault_frame<FrameFault::Kind::Lose>},
    {"repeat", fault_frame<FrameFault::Kind::Repeat>},
    {"silence", fault_silence},
    {"babble", fault_babble},
    {"reboot", fault_reboot},
    {"stale", fault_stale},
    {"leave", fault_leave},
    {"overflow", fault_overflow},
    {"antenna", fault_board<&Board::antenna_fault>},
    {"heat", fault_board<&Board::overheated>},
    {"tcp-reset", fault_tcp_reset},
    {"tcp-half-open", fault_tcp_half_open},
    {"clear", fault_clear},
});

}  // namespace

void inject_fault(Simulator& simulator, std::string_view kind, std::span<const std::string_view> arguments) {
    const auto* const found = std::ranges::find(fault_kinds, kind, &FaultKind::name);
    if (found == fault_kinds.end()) {
        throw BadInput(fmt::format("unknown fault {}: choose from {}", quote(kind), fault_names()));
    }
    found->inject(simulator, arguments);
}

std::string fault_names() {
    std::vector<std::string_view> names;
    std::ranges::transform(fault_kinds, std::back_inserter(names), &FaultKind::name);
    return fmt::format("{}", fmt::join(names, ","));
}

}  // namespace rfidsim
