// Control bytes B0 and B3 (manual 8): the paged inventory, and the way to the tag commands.
#pragma once

#include <deque>

#include "tools/rfidsim/iur/io.h"
#include "tools/rfidsim/iur/tag_commands.h"

namespace rfidsim::iur {

class HostCommands {
public:
    static constexpr std::size_t largest_page = 255;

    HostCommands(Board& board, const Settings& settings, Air& air, Io& io)
        : board_(board), settings_(settings), air_(air), io_(io), tags_(air, settings) {}

    Reply execute(Command command, Cursor& request);
    /// Any other command ends a paged inventory.
    void drop_pages() { records_.clear(); }
    bool recently_polled() const { return board_.clock.now() < polled_until_; }

    /// The most data sets in one reply. The transmit buffer may allow fewer.
    std::size_t page_size = largest_page;
    /// An inventory is cut short after this many tags; 0 leaves that to the response time.
    std::size_t search_limit = 0;
    /// Whether tags with one identifier share a data set.
    bool merge = true;

private:
    Reply inventory(Cursor& request);
    std::size_t collect(std::optional<std::uint8_t> antennas);
    std::size_t most_tags() const;
    Reply next_page();

    Board& board_;
    const Settings& settings_;
    Air& air_;
    Io& io_;
    TagCommands tags_;

    std::deque<Bytes> records_;
    std::optional<std::uint8_t> paged_antennas_;
    Status last_page_status_ = Status::Ok;
    Time polled_until_{};
};

}  // namespace rfidsim::iur
