#include "tools/rfidctl/subscription.h"

#include <fcntl.h>

#include <algorithm>
#include <array>

#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/reads.h"

namespace rfidd::ctl {
namespace {

constexpr auto resume_every = 250ms;
constexpr std::size_t largest_batch = 1 << 16;

}  // namespace

Subscription::Subscription(Context& context, Values options)
    : session_(context.arguments().has("--session")), options_(std::move(options)) {
    if (!options_.contains("after")) {
        began_ = wall_time();
    }
    open(context.bus());
}

void Subscription::open(Bus& bus) {
    const Message reply = bus.call(manager_path, "Events.Subscribe", {options_});
    socket_ = Descriptor(::fcntl(reply.arguments.at(0).integer<int>(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    if (!socket_) {
        throw Failure("Failed", "cannot keep the socket for events: " + describe_errno(errno));
    }
    daemon_ = reply.sender();
}

void Subscription::close() {
    socket_ = Descriptor();
    lines_ = {};
    next_try_ = Clock::now() + resume_every;
}

void Subscription::change(const Values& options) {
    const Values before = options_;
    for (const auto& [key, value] : options) {
        options_[key] = value;
    }
    if (options_ != before) {
        close();
        try_to_resume();
    }
}

Subscription::Batch Subscription::take(TimePoint until) {
    std::array<pollfd, 2> watched{{{socket_.get(), POLLIN, 0}, {STDOUT_FILENO, 0, 0}}};
    poll_unless_interrupted(watched, socket_ ? until : std::min(until, next_try_));
    if (watched[1].revents != 0) {
        throw OutputClosed();
    }
    if (!socket_ && Clock::now() >= next_try_) {
        try_to_resume();
    }
    return watched[0].revents != 0 ? read_batch() : Batch();
}

Subscription::Batch Subscription::read_batch() {
    std::array<char, largest_batch> buffer{};
    const ssize_t size = ::read(socket_.get(), buffer.data(), buffer.size());
    if (size <= 0) {
        close();
        return {.has_ended = true};
    }
    Batch batch;
    lines_.append({buffer.data(), static_cast<std::size_t>(size)});
    while (const auto line = lines_.next()) {
        Event event{std::string(*line), from_json(*line)};
        if (const Value* cursor = find(event.fields, "cursor")) {
            if (began_ && options_.contains("after") && event.fields.at("time").integer() < *began_) {
                continue;  // For want of a cursor, all of the history is being replayed.
            }
            options_["after"] = *cursor;
            began_.reset();
        }
        batch.events.push_back(std::move(event));
    }
    return batch;
}

void Subscription::try_to_resume() {
    options_.try_emplace("after", "");
    try {
        Bus bus(session_, Bus::Activation::Never);  // The bus may have been restarted too.
        open(bus);
    } catch (const Failure& failure) {
        const bool is_away = failure.name() == "NoDaemon" || failure.is(Errc::Gone) || failure.is(Errc::Timeout);
        if (!is_away && interruption() == 0) {
            throw;
        }
        next_try_ = Clock::now() + resume_every;
    }
}

void Subscription::require_same_daemon() const {
    try {
        if (Bus(session_, Bus::Activation::Never).call(manager_path, "Events.GetStatus").sender() == daemon_) {
            return;
        }
    } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): told below
    }
    throw Failure("NoDaemon", "rfidd has stopped, so the history may hold more than was printed");
}

}  // namespace rfidd::ctl
