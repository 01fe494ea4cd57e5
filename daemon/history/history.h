#pragma once

#include <memory>

#include "base/watch.h"
#include "daemon/history/archive.h"
#include "systemd/log.h"

namespace rfidd {

/// The history, as the loop sees it. The Archive works on a thread of its own, so a disk delays only the events that
/// wait for it. Those that are added during one commit share the next.
class History {
public:
    struct Hooks {
        /// Events may be given out from now on. All up to `committed` that are not among them were dropped.
        std::function<void(std::span<const Record>)> committed;
        std::function<void(const std::string& code, const std::string& message)> fault;
        /// The file was left by an rfidd that did not finish it.
        std::function<void()> follows_a_crash;
    };

    /// Opens the file, if there is to be one, which blocks. No hook is called before `start`.
    History(const Executor& executor, const std::string& directory, const HistorySettings& settings, Hooks hooks);
    History(const History&) = delete;
    History& operator=(const History&) = delete;
    ~History();

    void start();
    void configure(const HistorySettings& settings);
    /// Commits what has been added, and marks the run as finished.
    Task<> close();

    /// `record` is at the position after `head`.
    void add(Record record);
    void read(std::optional<Position> after, std::function<void(const Page&)> on_page);
    /// Reports it if the wall clock has been stepped since the last look.
    void look_at_clock();

    /// Of the last event that was added, and the last that may be given out.
    Position head() const { return head_; }
    Position committed() const { return committed_; }
    /// A position's worth of uniqueness, for an event that is not kept.
    Position unique() { return {head_.run, ++uniques_}; }
    bool is_to_store() const { return is_to_store_; }
    bool is_stored() const { return status_.stored; }
    const std::string& problem() const { return status_.problem; }

private:
    struct Worker;

    /// Runs `work` on the thread, and then `then` on the loop.
    void submit(std::function<void(Archive&)> work, std::function<void()> then);
    void commit();
    void take(Archive::Status status);

    Executor executor_;
    Hooks hooks_;
    Log log_;
    Position head_;
    Position committed_ = head_;
    std::uint64_t uniques_ = 0;
    bool is_to_store_;
    Moment moment_ = Moment::now();
    std::vector<Record> waiting_;
    std::size_t waiting_bytes_ = 0;
    bool committing_ = false;
    Archive::Status status_;
    Timer soon_;
    Timer upkeep_;
    Condition changed_;
    std::unique_ptr<Worker> worker_;
};

}  // namespace rfidd
