#include "tests/system/campaign/lane.h"

#include <algorithm>
#include <thread>

#include <fmt/core.h>

namespace rfidd::test {
namespace {

using Course = FaultKind::Course;
using View = Switchboard::View;

/// After this, D-Bus itself gives up on a call.
constexpr auto call_deadline = 25s;
constexpr auto recovery_allowance = 2s;
constexpr auto one_sweep = 8s;
constexpr auto look_interval = 100ms;
constexpr unsigned most_faults_at_once = 5;

/// Low, to be cheap. But an EX10's inventory, and a buffering reader's turn between calls, must hold every tag.
const char* read_rate(const Build& build) {
    return build.buffered || build.traits->name == std::string_view("ex10") ? "120" : "40";
}

Strings simulator_options(const Build& build, const std::string& serial, std::uint32_t seed) {
    return Strings{"--no-pace", "--read-rate", read_rate(build), "--serial", serial, "--seed", std::to_string(seed)} +
           (build.tcp ? Strings{"--tcp", "0"} : Strings{}) +
           (build.buffered ? Strings{"--set", "mode=buffered"} : Strings{});
}

}  // namespace

Lane::Lane(Build build, std::uint32_t seed, std::uint32_t number, bool timed, Switchboard& board, Tally& tally)
    : build_(build),
      timed_(timed),
      tally_(tally),
      dice_(seed, number),
      simulator_(build.traits->name, simulator_options(build, dice_.words(2), seed)),
      field_(simulator_, dice_),
      line_(board.connect(port())) {
    name_ = fmt::format("{}{} lane {} on {}", build.traits->name, build.buffered ? " (buffered)" : "", number, port());
}

void Lane::note(const std::string& event) {
    story_ += fmt::format("\n    {:5} ms {}", (Clock::now() - began_) / 1ms, event);
}

void Lane::violated(Invariant invariant, const std::string& what) {
    tally_.violated(invariant, fmt::format("{}, round {}: {}{}", name_, rounds_, what, story_));
}

void Lane::start() {
    wait_for_read(field_.add_beacon());
}

TimePoint Lane::wait_for_read(const std::string& epc) {
    if (!line_.wait([&](const View& view) { return view.first_reads.contains(epc); })) {
        throw std::runtime_error("it reads no tag any more");
    }
    return line_.view().first_reads.at(epc);
}

Message Lane::ask(const std::string& member, const Client::Arguments& arguments) {
    const auto call = line_.begin(member, arguments);
    line_.wait([&](const View&) { return call->answer.has_value(); }, 2 * patience);
    return call->answer.value();
}

void Lane::suffer(const FaultKind& kind) {
    constexpr int most_rounds = 100;
    for (int i = 0; i < most_rounds && !round(kind); ++i) {
    }
}

bool Lane::round(const FaultKind& kind) {
    const bool struck = play(kind);
    // The other faults are timed at the factory's line settings.
    return line_is_changed_ ? play(kind) : struck;
}

bool Lane::play(const FaultKind& kind) {
    ++rounds_;
    story_.clear();
    orders_.clear();
    began_ = Clock::now();
    allowance_ = recovery_allowance;
    choose_faults(kind);

    const Strings struck = strike();
    note("the line is sound");
    check_recovery();
    check_tags(line_.take_view());
    for (const std::string& name : struck) {
        tally_.struck(name);
    }
    return std::ranges::count(struck, kind.name) > 0;
}

void Lane::choose_faults(const FaultKind& first) {
    faults_ = {make_fault(first, dice_, build_)};
    for (unsigned i = first.course == Course::Armed ? dice_.between(1, most_faults_at_once) : 1; i > 1; --i) {
        const FaultKind& kind = choose_kind(dice_, build_);
        if (kind.course == Course::Armed && std::ranges::count(faults_, &kind, &Fault::kind) == 0) {
            faults_.push_back(make_fault(kind, dice_, build_));
        }
    }
}

void Lane::place_orders() {
    const auto wanted = [&](const std::string& aim) {
        return dice_.one_in(3) || std::ranges::count(faults_, aim, &Fault::aim) > 0;
    };
    if (wanted("write")) {
        orders_.push_back(field_.write());
    }
    if (wanted("lock") && build_.traits->has_lock) {
        orders_.push_back(field_.lock());
    }
    if (wanted("kill")) {
        orders_.push_back(field_.kill());
    } else if (dice_.one_in(4) && faults_.front().kind->course != Course::Leave) {
        orders_.push_back(field_.rename());
    }
    if (dice_.one_in(3) || orders_.empty()) {
        orders_.push_back(field_.read());
    }
    std::ranges::rotate(orders_, orders_.begin() + dice_.between(0, static_cast<unsigned>(orders_.size() - 1)));
    for (Order& order : orders_) {
        order.call = line_.begin(order.member, order.arguments);
    }
}

/// Gives the faults that did strike. The line is sound when it returns.
Strings Lane::strike() {
    const Fault& fault = faults_.front();
    const Course course = fault.kind->course;
    if (course == Course::Armed) {
        return strike_armed();
    }
    // Half of the others come when the calls are under way.
    const bool calls_first = course != Course::Leave && dice_.one_in(2);
    if (calls_first) {
        place_orders();
        std::this_thread::sleep_for(1ms * dice_.between(0, dice_.one_in(2) ? 10 : 200));
    }
    note(fault.command);
    const std::size_t losses = line_.view().losses;
    if (course == Course::Baud) {
        change_baud();
    } else {
        simulator_("fault " + (course == Course::Swap ? "silence on" : fault.command));
    }
    sound_since_ = Clock::now();
    if (!calls_first) {
        place_orders();
    }

    bool struck = true;
    if (course == Course::Lasting) {
        struck = strike_lasting(fault);
    } else if (course == Course::Swap) {
        swap_reader();
    } else if (course == Course::Overflow) {
        // One that hits a tag operation's own round loses no read. The next then finds the inventory alone.
        const auto is_reported = [&](const View& view) { return view.losses > losses; };
        wait_for_answers(call_deadline);
        if (!is_reported(line_.view())) {
            simulator_("fault overflow");
        }
        struck = line_.wait(is_reported, 3s);
        sound_since_ = Clock::now();
    } else if (course == Course::Leave) {
        wait_for_answers(call_deadline);
        simulator_("fault clear");
        struck = field_.bring_back_sheet();
        sound_since_ = Clock::now();
    }
    return struck ? Strings{fault.kind->name} : Strings{};
}

Strings Lane::strike_armed() {
    for (const Fault& fault : faults_) {
        note(fault.command);
        simulator_("fault " + fault.command);
    }
    sound_since_ = Clock::now();
    place_orders();

    // The simulator is only looked at now and then, so a fault is dated to the last look before it.
    Strings struck;
    TimePoint last_look = sound_since_;
    TimePoint late_until;
    for (bool over = false; !over && struck.size() < faults_.size();) {
        over = wait_for_answers(look_interval) || Clock::now() > began_ + call_deadline;
        const TimePoint now = Clock::now();
        const std::string armed = simulator_.status("faults-armed");
        for (const Fault& fault : faults_) {
            const std::string& name = fault.kind->name;
            if (!armed.contains(name) && std::ranges::count(struck, name) == 0) {
                note(name + " has struck");
                struck.push_back(name);
                sound_since_ = std::max(sound_since_, last_look + fault.delay);
                late_until = std::max(late_until, last_look + fault.delay);
                allowance_ += name == "reboot" ? build_.traits->boot_time : 0ms;
            }
        }
        last_look = now;
    }
    if (struck.size() < faults_.size()) {
        simulator_("fault clear");
        sound_since_ = std::max(sound_since_, last_look);
    }
    std::this_thread::sleep_until(late_until);
    return struck;
}

/// It has struck if the reader was in use meanwhile.
bool Lane::strike_lasting(const Fault& fault) {
    const auto traffic = [this] {
        const Simulator::Fields status = simulator_("status");
        return status.at("bytes-in") + status.at("bytes-out") + status.at("reads-sent");
    };
    const std::string before = traffic();
    std::this_thread::sleep_for(fault.delay);
    const bool struck = traffic() != before || fault.kind->name == "tcp-half-open";
    simulator_(fmt::format("fault {} off", fault.kind->name));
    sound_since_ = Clock::now();
    return struck;
}

void Lane::change_baud() {
    const FaultTraits& traits = *build_.traits;
    if (!traits.other_bauds.empty()) {
        const auto any_of = [this](const auto& choices) {
            return choices[dice_.between(0, static_cast<unsigned>(choices.size() - 1))];
        };
        const bool away = !std::exchange(line_is_changed_, !line_is_changed_);
        const char* baud = away ? any_of(traits.other_bauds) : traits.factory_baud;
        const char* parity =
            away && traits.has_parity ? any_of(std::array{"none", "even", "odd"}) : traits.factory_parity;
        note(fmt::format("{} baud, parity {}", baud, parity));
        // A stream at the wrong rate is garbage, which must not be taken for a sign of life.
        simulator_(fmt::format("set read-rate {}", away ? "300" : read_rate(build_)));
        simulator_(fmt::format("set baud {}", baud));
        simulator_(fmt::format("set parity {}", parity));
        allowance_ = one_sweep;
        return;
    }
    // It has no other rate at which it could be found, so it returns to its own.
    simulator_("set baud 57600");
    line_.wait([](const View& view) { return view.recovering; });
    simulator_(fmt::format("set baud {}", traits.factory_baud));
}

/// Somebody moves the cable to another reader, which has the same tags before it.
void Lane::swap_reader() {
    const std::string old_path = line_.view().path;
    line_.wait([](const View& view) { return view.recovering; });
    simulator_("set serial " + dice_.words(2));
    simulator_("fault reboot");
    simulator_("fault silence off");
    sound_since_ = Clock::now();
    allowance_ = one_sweep;
    if (!line_.wait([&](const View& view) { return !view.path.empty() && view.path != old_path; })) {
        violated(Invariant::Recovery, "another reader is on the port, but did not get a path of its own");
    }
}

bool Lane::wait_for_answers(Duration limit) {
    const auto is_answered = [](const Order& order) { return order.call->answer.has_value(); };
    return line_.wait([&](const View&) { return std::ranges::all_of(orders_, is_answered); }, limit);
}

void Lane::check_answers() {
    // The client makes up an error for a call that is still open after `patience`.
    if (!wait_for_answers(2 * patience)) {
        throw std::runtime_error("the bus is not served");
    }
    for (const Order& order : orders_) {
        const Switchboard::Call& call = *order.call;
        story_ += fmt::format("\n    {:5} ms {}: {} {}", (call.answered - began_) / 1ms, call.member,
                              call.answer->ok() ? "done" : call.answer->error, call.answer->error_message);
        tally_.answered(call.member, call.answer->error);
        tally_.measured("time to answer a call", call.answered - call.sent);
    }
    for (const Order& order : orders_) {
        const Switchboard::Call& call = *order.call;
        const bool by_bus = call.answer->error.contains('.') && !call.answer->error.ends_with("UnknownObject");
        if (by_bus || call.answered - call.sent > call_deadline) {
            violated(Invariant::OneAnswer, call.member + " was not answered in time");
        }
    }
}

/// The daemon cannot know of a lost frame before its time-out. It has noticed when it next resynchronises; or, if it
/// does not, when it next speaks to the reader.
TimePoint Lane::wait_until_noticed(const std::string& beacon) {
    const auto is_read = [&](const View& view) { return view.first_reads.contains(beacon); };
    const auto resyncs = [this] {
        const Message answer = ask("Reader.GetStatistics", {});
        return answer.ok() ? answer.values().at("resyncs") : Value();
    };
    const bool lasting = faults_.front().kind->course != Course::Armed;
    if (lasting && line_.view().recovering) {
        return sound_since_;
    }
    TimePoint noticed = sound_since_;
    TimePoint last_look = Clock::now();
    std::optional<std::string> bytes_before = simulator_.status("bytes-in");
    const Value resyncs_before = resyncs();
    for (bool read = false; !read && last_look < sound_since_ + patience;) {
        read = line_.wait(is_read, look_interval);
        const TimePoint now = Clock::now();
        if (resyncs() != resyncs_before) {
            note("rfidd resynchronises");
            return last_look;
        }
        if (bytes_before && simulator_.status("bytes-in") != bytes_before) {
            note("rfidd speaks again");
            bytes_before.reset();
            noticed = last_look;
        }
        last_look = now;
    }
    return noticed;
}

void Lane::check_recovery() {
    const std::string beacon = field_.add_beacon();
    const TimePoint noticed = wait_until_noticed(beacon);
    const TimePoint resumed = wait_for_read(beacon);
    const Duration taken = std::max(resumed - noticed, Duration());
    check_answers();
    const std::string kind = allowance_ == one_sweep ? " at other settings" : "";
    tally_.measured("from noticing to reading" + kind, taken);
    tally_.measured("from a sound line to reading" + kind, resumed - sound_since_);
    if (timed_ && taken > allowance_) {
        violated(Invariant::Recovery, fmt::format("reading took {} ms to resume, at {} ms; {} are allowed", taken / 1ms,
                                                  (resumed - began_) / 1ms, allowance_ / 1ms));
    }
    for (const TimePoint give_up = Clock::now() + patience; std::stod(simulator_.status("power-dbm")) > power_dbm;) {
        if (Clock::now() > give_up) {
            throw std::runtime_error("its power was not restored");
        }
        std::this_thread::sleep_for(look_interval);
    }
}

void Lane::check_tags(const View& view) {
    for (const std::string& wrong : field_.audit(orders_, build_.traits->may_garble_writes)) {
        violated(Invariant::TagTruth, wrong);
    }
    for (const auto& [epc, time] : view.first_reads) {
        if (!field_.has_held(epc)) {
            violated(Invariant::NoPhantom, fmt::format("the EPC '{}' was published", epc));
        }
    }
}

void Lane::stand_by(const std::function<bool()>& over) {
    const auto mishaps = [&] {
        Values statistics = ask("Reader.GetStatistics", {}).values();
        statistics.erase("reads");
        // On a busy machine a simulator can be too slow for the daemon, which then gets in step again.
        return timed_ ? statistics : Values{{"reconnects", statistics.at("reconnects")}};
    };
    const Values before = mishaps();
    line_.take_view();
    began_ = Clock::now();
    while (!over()) {
        const Order order = field_.read();
        if (const Message answer = ask(order.member, order.arguments); !answer.ok() || answer.text() != order.wanted) {
            violated(Invariant::Bystanders, fmt::format("a read failed: {} {}", answer.error, answer.error_message));
        }
        std::this_thread::sleep_for(500ms);
    }
    wait_for_read(field_.add_beacon());
    const View view = line_.take_view();
    tally_.measured("bystander's longest gap between reads", view.longest_gap);
    for (const auto& [key, count] : mishaps()) {
        if (count != before.at(key)) {
            violated(Invariant::Bystanders, fmt::format("'{}' rose to {}", key, count.integer()));
        }
    }
    if (timed_ && (view.longest_gap > recovery_allowance || view.departures > 0)) {
        violated(Invariant::Bystanders,
                 fmt::format("reads paused for {} ms; {} tags departed", view.longest_gap / 1ms, view.departures));
    }
    check_tags(view);
}

}  // namespace rfidd::test
