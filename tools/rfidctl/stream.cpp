#include "tools/rfidctl/stream.h"

#include <algorithm>

namespace rfidd::ctl {

Stream::Stream(Context& context, std::initializer_list<std::string_view> signals)
    : Limit(context.arguments()), context_(context) {
    context.bus().subscribe(manager_path, "ObjectManager.InterfacesRemoved");
    for (const std::string_view signal : signals) {
        context.bus().subscribe(context.reader().path, signal);
    }
    start();
}

std::optional<Message> Stream::next(TimePoint until, int other) {
    while (!is_over() && Clock::now() < until) {
        std::optional<Message> signal = context_.bus().take_signal();
        if (!signal) {
            if (context_.bus().sleep(std::min(until, end()), other)) {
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
