#pragma once

#include "tools/rfidctl/command.h"

namespace rfidd::ctl {

/// A reader's signals, until --count or --duration is reached or the user interrupts.
class Stream {
public:
    static Option count_option(std::string_view things);
    static Option duration_option();

    Stream(Context& context, std::initializer_list<std::string_view> signals);

    bool is_over() const;
    /// Counts one thing towards --count. False if there were enough already.
    bool admit();
    /// Nothing if the stream is over, it is `until`, or `other` is readable. Throws if the reader or rfidd goes away.
    std::optional<Message> next(TimePoint until = never, int other = -1);

private:
    Context& context_;
    std::optional<std::int64_t> left_;
    TimePoint end_ = never;
};

}  // namespace rfidd::ctl
