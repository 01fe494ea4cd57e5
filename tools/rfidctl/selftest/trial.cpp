#include "tools/rfidctl/selftest/trial.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

void Trial::step(const std::string& name, const std::function<std::string()>& body) {
    using enum Step::Result;
    if (interruption() != 0) {
        report_.steps.push_back({name, Skipped, "the test was interrupted"});
        return;
    }
    if (is_tracing()) {
        trace_.insert(trace_.rfind('\n') + 1, fmt::format("# Step {}\n", name));
    }
    try {
        report_.steps.push_back({name, Worked, body()});
    } catch (const NotTried& reason) {
        report_.steps.push_back({name, reason.result(), reason.what()});
    } catch (const Failure& failure) {
        report_.steps.push_back({name, Failed, failure.what(), failure.name()});
    } catch (const Error& error) {
        report_.steps.push_back({name, Failed, error.what(), std::string(name_of(error.code()))});
    } catch (const OutputClosed&) {
        report_.steps.push_back({name, Skipped, "the output was closed"});
    }
    take_trace();
}

Report Trial::report() {
    take_observations();
    return report_;
}

/// They add up, since starting afresh forgets them.
void Trial::take_observations() {
    Value::Rows rows;
    try {
        rows = call("Reader.GetObservations").rows();
    } catch (const Failure&) {
        return;  // The reader has gone, as a step will say.
    }
    for (Values& row : rows) {
        Value::Rows& known = show(row, "kind") == "guess" ? report_.guesses : report_.lacks;
        row.erase("kind");
        const auto earlier =
            std::ranges::find(known, row.at("name"), [](const Values& each) { return each.at("name"); });
        if (earlier == known.end()) {
            known.push_back(row);
        } else if (!show(row, "answer").empty()) {
            *earlier = row;
        }
    }
}

void Trial::start_afresh() {
    const HeldInterrupts held;
    take_observations();
    call("Reader.Reattach", {Values{{"afresh", is_tracing()}}});
    // Other clients may be watching the inputs, which are polled often only once the pins have been read.
    try {
        if (can("gpio")) {
            call("Gpio.GetPins");
        }
    } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): that has a step of its own
    }
}

void Trial::start_trace() {
    pipe_ = call("Reader.TraceOwn");
    ::fcntl(static_cast<int>(pipe_->integer()), F_SETFL, O_NONBLOCK);
}

void Trial::end_trace() {
    pipe_.reset();
}

void Trial::take_trace() {
    constexpr std::size_t half_a_pipe = 1 << 15;
    std::array<char, 2 * half_a_pipe> buffer{};
    while (pipe_) {
        const std::size_t before = trace_.size();
        const ssize_t count = ::read(static_cast<int>(pipe_->integer()), buffer.data(), buffer.size());
        trace_.append(buffer.data(), std::max<ssize_t>(count, 0));
        if (trace_.size() - before < half_a_pipe) {
            return;
        }
        // rfidd may be holding back more. By the time that it has answered a call, it has filled the pipe again.
        try {
            call("Reader.GetStatistics");
        } catch (const Failure&) {
            return;
        }
    }
}

Message Trial::call(std::string_view member, const std::vector<Argument>& arguments) {
    const HeldInterrupts held;
    return context_.call(member, arguments);
}

Values Trial::require_ready() {
    Values now = call("Properties.GetAll", {Value("org.rfidd1.Reader")}).values();
    if (now.at("State") != "ready") {
        throw Error(Errc::ReaderFault, "its state is '{}': {}", show(now, "State"), show(now, "StateReason"));
    }
    return now;
}

bool Trial::can(std::string_view capability) const {
    return std::ranges::count(context_.reader().properties.at("Capabilities").texts(), capability) > 0;
}

void Trial::require(std::string_view capability, std::string_view what) const {
    if (!can(capability)) {
        throw NotTried(fmt::format("the reader has no {}", what));
    }
}

}  // namespace rfidd::ctl
