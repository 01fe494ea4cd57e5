#include "tools/rfidctl/stream.h"

#include <algorithm>
#include <limits>

#include "tools/rfidctl/interrupt.h"

namespace rfidd::ctl {

Option Stream::count_option(std::string_view things) {
    return {"--count", "N", fmt::format("End after N {}", things)};
}

Option Stream::duration_option() {
    return {"--duration", "SECONDS", "End after this long"};
}

Stream::Stream(Context& context, std::initializer_list<std::string_view> signals) : context_(context) {
    const Arguments& arguments = context.arguments();
    if (arguments.has("--count")) {
        left_ = arguments.integer("--count", 1, std::numeric_limits<std::uint32_t>::max());
    }
    const auto duration = arguments.duration("--duration");
    context.bus().subscribe(manager_path, "ObjectManager.InterfacesRemoved");
    for (const std::string_view signal : signals) {
        context.bus().subscribe(context.reader().path, signal);
    }
    end_ = duration ? Clock::now() + *duration : never;
    catch_interrupts();
}

bool Stream::is_over() const {
    return interruption() != 0 || left_ == 0 || Clock::now() >= end_;
}

bool Stream::admit() {
    if (left_ == 0) {
        return false;
    }
    if (left_) {
        --*left_;
    }
    return true;
}

std::optional<Message> Stream::next(TimePoint until, int other) {
    while (!is_over() && Clock::now() < until) {
        std::optional<Message> signal = context_.bus().take_signal();
        if (!signal) {
            if (context_.bus().sleep(std::min(until, end_), other)) {
                break;
            }
        } else if (signal->member != "InterfacesRemoved") {
            return signal;
        } else if (signal->text(0) == context_.reader().path &&
                   std::ranges::count(signal->arguments.at(1).texts(), "org.rfidd1.Reader") > 0) {
            throw Error(Errc::Gone, "the reader {} has gone away", context_.reader().id());
        }
    }
    return std::nullopt;
}

}  // namespace rfidd::ctl
