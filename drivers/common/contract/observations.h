#pragma once

#include <map>
#include <string>
#include <string_view>

#include "base/error.h"

namespace rfidd {

/// A point on which the sources are silent, so that the driver copes with more than one behaviour.
struct Guess {
    std::string_view name;      ///< The simulator's switch, where there is one.
    std::string_view question;  ///< For an owner of the hardware: "What ends a stream?"
};

/// What a driver has found out about the firmware in front of it. It lasts as long as the driver, through every attach.
class Observations {
public:
    using Entries = std::map<std::string, std::string, std::less<>>;

    /// The reader has gone this `way` on one of Driver::guesses. The latest stands.
    void note(const Guess& guess, std::string_view way);
    /// The reader has refused something nice, or answered it oddly, so `what` is not offered: "the hop table".
    void lacks(std::string_view what, const Error& cause);
    bool is_lacking(std::string_view what) const { return lacking_.contains(what); }

    // For the daemon.
    const Entries& ways() const { return ways_; }
    /// With their causes.
    const Entries& lacking() const { return lacking_; }

private:
    Entries ways_;
    Entries lacking_;
};

}  // namespace rfidd
