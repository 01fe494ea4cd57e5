#pragma once

#include <list>
#include <optional>
#include <set>
#include <string>

#include "drivers/common/link/link.h"

namespace rfidd {

/// Copies the traffic of a link into pipes, in the format that `rfidsim replay` reads.
///
/// A pipe that has an owner gets no secret but the owner's own. It goes without whole exchanges, from a request to the
/// next one, since an answer or an echo may repeat what the request held.
class Tracer {
public:
    /// What the link is being used for.
    struct Occasion {
        std::string_view client;  ///< Whose call it is. Empty for the daemon's own work.
        bool in_step = true;      ///< If not, an answer to an earlier request may still come.
    };

    explicit Tracer(Executor executor) : executor_(std::move(executor)) {}

    /// The reading end of a new pipe, which starts with `heading` as a comment.
    Descriptor open(std::string_view heading, std::optional<std::string> owner = std::nullopt);
    /// For good, since a driver may log in again with a password that is no longer among the settings.
    void hide(ByteView secret);
    void record(Link::Direction direction, ByteView bytes, Occasion occasion);
    void close_all() { pipes_.clear(); }

private:
    struct Pipe {
        Pipe(const Executor& executor, Descriptor end, std::optional<std::string> client)
            : watch(executor, std::move(end)), owner(std::move(client)) {}

        Watch watch;
        std::optional<std::string> owner;
        std::string unsent;
        std::size_t dropped = 0;
        bool broken = false;
        bool after_stranger = false;  ///< What comes in may answer another client's call.
        bool is_leaving_out = false;
    };

    bool holds_secret(ByteView request) const;
    static void append(Pipe& pipe, std::string_view line);
    static void flush(Pipe& pipe);

    Executor executor_;
    std::list<Pipe> pipes_;
    std::set<Bytes> secrets_;    ///< In each form that they may take on the wire.
    bool after_secret_ = false;  ///< The last request held one.
};

}  // namespace rfidd
