#pragma once

#include <functional>

#include "tools/rfidctl/context.h"
#include "tools/rfidctl/selftest/report.h"

namespace rfidd::ctl {

/// Thrown by a step that cannot be tried.
class NotTried : public std::runtime_error {
public:
    explicit NotTried(const std::string& why, Step::Result result = Step::Result::Skipped)
        : std::runtime_error(why), result_(result) {}

    static NotTried for_want_of_a_tag() { return NotTried("no tag is in the field", Step::Result::NoTag); }
    Step::Result result() const { return result_; }

private:
    Step::Result result_;
};

/// Runs the steps of a self-test, and keeps their results and their traffic.
class Trial {
public:
    explicit Trial(Context& context) : context_(context), report_{.reader = context.reader().properties} {}

    /// `body` gives a few words on what it found, or throws. After an interrupt, it is skipped.
    void step(const std::string& name, const std::function<std::string()>& body);
    /// As of now.
    Report report();

    void start_trace();
    /// Nothing that is sent from now on gets into the trace.
    void end_trace();
    bool is_tracing() const { return pipe_.has_value(); }
    /// Whole lines.
    std::string trace() const { return trace_.substr(0, trace_.rfind('\n') + 1); }

    // For steps.

    /// No interrupt cuts it short.
    Message call(std::string_view member, const std::vector<Argument>& arguments = {});
    /// For the trace's sake, has rfidd treat the reader as one that it has just found. With no trace it only attaches.
    void start_afresh();
    bool can(std::string_view capability) const;
    /// Throws NotTried, saying that the reader has no `what`.
    void require(std::string_view capability, std::string_view what) const;
    /// Throws unless the reader is ready now, and gives its properties.
    Values require_ready();
    Context& context() const { return context_; }

private:
    void take_trace();
    void take_observations();

    Context& context_;
    Report report_;
    std::optional<Message> pipe_;
    std::string trace_;
};

}  // namespace rfidd::ctl
