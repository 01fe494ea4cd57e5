#pragma once

#include "tools/rfidsim/nur/station.h"

namespace rfidsim::nur {

/// The diagnostics command and its notification. The manual has neither; they follow Nordic ID's library
/// nur_nurapi_micro.
class Diagnostics {
public:
    explicit Diagnostics(const Station& station) : station_(station), period_(station.board.clock) {}

    Bytes exchange(Cursor in);
    /// Looks at heat and voltage again.
    void check_conditions();
    /// Forgets all that a restart loses.
    void reset();

private:
    std::uint32_t conditions() const;
    Bytes report(std::uint32_t flags = 0) const;
    void notify(std::uint32_t flags) const;
    void schedule();

    Station station_;
    Time started_at_{};
    std::uint32_t known_conditions_ = 0;
    std::uint32_t notify_flags_ = 0;
    std::chrono::seconds interval_{};
    Timer period_;
};

}  // namespace rfidsim::nur
