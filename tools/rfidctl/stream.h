#pragma once

#include "tools/rfidctl/limit.h"

namespace rfidd::ctl {

/// A reader's signals, up to the command's limit.
class Stream : public Limit {
public:
    Stream(Context& context, std::initializer_list<std::string_view> signals);

    /// Nothing if the stream is over, it is `until`, or `other` is readable. Throws if the reader or rfidd goes away.
    std::optional<Message> next(TimePoint until = never, int other = -1);

private:
    Context& context_;
};

}  // namespace rfidd::ctl
