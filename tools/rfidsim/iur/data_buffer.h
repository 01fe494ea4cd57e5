// The queue of data sets behind Buffered Read Mode and Notification Mode (manual 9).
#pragma once

#include <deque>
#include <memory>

#include "tools/rfidsim/iur/data_set.h"

namespace rfidsim::iur {

class DataBuffer {
public:
    static constexpr std::size_t capacity = 960;

    DataBuffer(Board& board, const Settings& settings) : board_(board), settings_(settings) {}

    std::size_t size() const { return sets_.size(); }
    std::uint64_t dropped() const { return dropped_; }
    bool has_news() const { return !sets_.empty() || overflowed_; }

    /// It is lost if the buffer is full.
    void push(std::shared_ptr<DataSet> set);
    /// Loses all that the host has not been given.
    void overflow();

    /// The oldest data sets, which stay until clear().
    Reply read(std::size_t wanted);
    Reply clear();
    Reply info() const;
    void initialize();

private:
    Status condition() const;

    Board& board_;
    const Settings& settings_;
    std::deque<std::shared_ptr<DataSet>> sets_;
    std::size_t start_ = 0;
    std::size_t last_read_ = 0;
    bool overflowed_ = false;
    bool overflow_reported_ = false;
    std::uint64_t dropped_ = 0;
};

}  // namespace rfidsim::iur
