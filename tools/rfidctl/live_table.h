#pragma once

#include <deque>

#include "base/clock.h"
#include "tools/rfidctl/command.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

/// The screen of `watch`. Like top(1), it changes no mode of the terminal, so there is nothing to restore.
class LiveTable {
public:
    enum class Order { First, New, Rssi, Count, Epc };

    static Option order_option();
    static Order order_from(const Arguments& arguments);

    LiveTable(std::string title, Order order);

    void add_read(const Values& read);
    void add_lost(std::int64_t count);
    void add_notice(std::string text);
    void draw();

private:
    struct Tag {
        Values latest;
        double rssi = 0;
        std::int64_t count = 0;
        std::uint64_t order = 0;
        TimePoint seen;
    };

    bool precedes(const Tag& a, const Tag& b) const;
    /// As many as fit. Those seen in the last seconds come first, in the order that was asked for.
    std::vector<const Tag*> chosen(std::size_t room, TimePoint now) const;
    /// At most `room` lines. Takes those tags out of `shown` for which there is none.
    std::vector<std::string> render(std::vector<const Tag*>& shown, std::size_t room, const Screen& screen,
                                    TimePoint now) const;
    std::string summary(TimePoint now);
    void forget_oldest();

    std::string title_;
    Order order_;
    std::map<std::string, Tag> tags_;
    std::uint64_t tags_seen_ = 0;
    std::uint64_t reads_ = 0;
    std::int64_t lost_ = 0;
    std::deque<std::pair<TimePoint, std::uint64_t>> recent_totals_;
    std::deque<std::string> notices_;
};

}  // namespace rfidd::ctl
