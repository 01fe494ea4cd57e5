#pragma once

#include <functional>

#include "tools/rfidsim/m100/radio.h"

namespace rfidsim::m100 {

/// The tag commands. They carry no address, and act on whichever tag answers the Select and the Query in force.
class Access {
public:
    Access(const Clock& clock, Radio& radio, const Quirks& quirks) : clock_(clock), radio_(radio), quirks_(quirks) {}

    Reply read(Cursor in);
    Reply write(Cursor in);
    Reply lock(Cursor in);
    Reply kill(Cursor in);
    Reply permalock(Cursor in);

    /// When the host last set the Select or its mode.
    std::optional<Time> selected_at;
    /// The commands to alter a tag that more than one could have answered.
    std::uint64_t contested = 0;

private:
    struct Command {
        Code reply;
        Error unanswered;
        std::uint8_t tag_errors;  ///< the tag's own code is added to this
        Answer answer;            ///< Other if it alters no tag
        Duration time;
    };
    using Operation = std::function<gen2::Outcome(gen2::Tag&)>;

    Reply run(const Command& command, const Operation& operation);
    gen2::Outcome attempt(const gen2::TagPtr& tag, const Operation& operation);
    static std::uint8_t error_byte(const Command& command, gen2::Error error);

    const Clock& clock_;
    Radio& radio_;
    const Quirks& quirks_;
    std::uint64_t attempts_ = 0;
    /// The tag that was last given a wrong password, and when it listens again.
    gen2::TagPtr offended_;
    Time offended_until_{};
};

}  // namespace rfidsim::m100
