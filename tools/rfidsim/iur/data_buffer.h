// The queue of data sets behind Buffered Read Mode and Notification Mode (manual 9).
#pragma once

#include <deque>
#include <memory>

#include "tools/rfidsim/iur/data_set.h"

namespace rfidsim::iur {

class DataBuffer {
public:
    static constexpr std::size_t capacity = 960;

    DataBuffer(Board& board, const Settings& settings, const Variant& variant)
        : board_(board), settings_(settings), variant_(variant) {}

    std::size_t size() const { return sets_.size(); }
    std::uint64_t dropped() const { return dropped_; }
    bool has_news() const { return !sets_.empty() || overflowed_; }
    bool suspended() const { return suspended_; }

    /// It, or the oldest one, is lost if the buffer is full.
    void push(std::shared_ptr<DataSet> set);
    /// Loses all that the host has not been given.
    void overflow();

    /// The oldest data sets, which stay until clear().
    Reply read(std::size_t wanted);
    Reply clear();
    Reply info() const;
    void initialize();
    /// Takes no more data sets until initialize(), which a change of the date makes necessary (6.3).
    void suspend() { suspended_ = true; }

private:
    Status condition() const;
    Bytes record_of(DataSet& set, std::size_t room) const;

    Board& board_;
    const Settings& settings_;
    const Variant& variant_;
    std::deque<std::shared_ptr<DataSet>> sets_;
    std::size_t start_ = 0;
    std::size_t last_read_ = 0;
    bool overflowed_ = false;
    bool overflow_reported_ = false;
    bool suspended_ = false;
    std::uint64_t dropped_ = 0;
};

}  // namespace rfidsim::iur
