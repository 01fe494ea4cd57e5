// Control bytes B0 and B3 (manual 8): the paged inventory, and the way to the tag commands.
#pragma once

#include <deque>

#include "tools/rfidsim/iur/io.h"
#include "tools/rfidsim/iur/tag_commands.h"

namespace rfidsim::iur {

class HostCommands {
public:
    HostCommands(Board& board, const Settings& settings, const Variant& variant, Air& air, Io& io)
        : board_(board), settings_(settings), variant_(variant), air_(air), io_(io), tags_(air, settings, variant) {}

    /// Of all sub-commands, as `refuse` takes them.
    static std::vector<std::string> names();

    Reply execute(Command command, Cursor& request);
    /// Any other command ends a paged inventory.
    void drop_pages() { records_.clear(); }
    bool recently_polled() const { return board_.clock.now() < polled_until_; }

private:
    Reply inventory(Cursor& request);
    std::size_t collect(std::optional<std::uint8_t> antennas);
    std::size_t most_tags() const;
    Reply next_page();

    Board& board_;
    const Settings& settings_;
    const Variant& variant_;
    Air& air_;
    Io& io_;
    TagCommands tags_;

    std::deque<Bytes> records_;
    std::optional<std::uint8_t> paged_antennas_;
    Status last_page_status_ = Status::Ok;
    Time polled_until_{};
};

}  // namespace rfidsim::iur
