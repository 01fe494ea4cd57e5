#include "daemon/history/history.h"

#include <random>

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

namespace rfidd {
namespace {

/// While the disk hangs. It takes the departure of all tags from four full readers.
constexpr std::size_t most_uncommitted = 200'000;
constexpr std::size_t most_uncommitted_bytes = std::size_t{200} << 20;
constexpr auto least_clock_step = 2s;

std::uint64_t draw_run() {
    std::random_device entropy;
    return std::uniform_int_distribution<std::uint64_t>()(entropy);
}

}  // namespace

struct History::Worker {
    Worker(const std::string& path, std::uint64_t run, const HistorySettings& settings)
        : archive(path, run, settings) {}

    Archive archive;
    boost::asio::thread_pool thread{1};
};

History::History(const Executor& executor, const std::string& directory, const HistorySettings& settings, Hooks hooks)
    : executor_(executor),
      hooks_(std::move(hooks)),
      head_{.run = draw_run()},
      is_to_store_(settings.store),
      soon_(executor, [this] { commit(); }),
      upkeep_(executor, [this] { commit(); }),
      worker_(std::make_unique<Worker>(directory + "/history.db", head_.run, settings)) {}

History::~History() = default;

void History::start() {
    take(worker_->archive.take_status());
}

void History::configure(const HistorySettings& settings) {
    is_to_store_ = settings.store;
    submit([settings](Archive& archive) { archive.configure(settings); }, [] {});
}

Task<> History::close() {
    co_await changed_.wait([this] { return committed_ == head_; });
    bool finished = false;
    submit(&Archive::finish, [&] {
        finished = true;
        changed_.notify();
    });
    co_await changed_.wait([&] { return finished; });
}

void History::add(Record record) {
    head_ = record.position;
    // One that is dropped leaves a jump in the numbers, which subscribers are told of like any other.
    const auto is_full = [this] {
        return waiting_.size() >= most_uncommitted || waiting_bytes_ >= most_uncommitted_bytes;
    };
    if (!is_full()) {
        record.uptime = moment_.uptime;
        waiting_bytes_ += record.line.size();
        waiting_.push_back(std::move(record));
        if (is_full()) {
            log_.error("the history's disk does not keep up, so events are being dropped");
        }
    }
    if (!soon_.armed()) {
        soon_.set(Clock::now());
    }
}

void History::look_at_clock() {
    const Moment before = std::exchange(moment_, Moment::now());
    const auto step = (moment_.wall - before.wall) - (moment_.uptime - before.uptime);
    if (std::chrono::abs(step) >= least_clock_step) {
        const std::string message =
            fmt::format("the clock was set {} by {} s. Events stay in their order, but their times jump",
                        step > 0s ? "forward" : "back", std::chrono::round<std::chrono::seconds>(abs(step)).count());
        log_.warning("{}", message);
        hooks_.fault("clock", message);
    }
}

void History::read(std::optional<Position> after, std::function<void(const Page&)> on_page) {
    const auto page = std::make_shared<Page>();
    submit([page, after](Archive& archive) { *page = archive.read(after); },
           [page, on_page = std::move(on_page)] { on_page(*page); });
}

void History::commit() {
    if (std::exchange(committing_, true)) {
        return;
    }
    const auto records = std::make_shared<std::vector<Record>>(std::exchange(waiting_, {}));
    waiting_bytes_ = 0;
    submit([records, last = head_](Archive& archive) { archive.append(*records, last.number); },
           [this, records, last = head_] {
               committing_ = false;
               committed_ = last;
               if (head_ != last) {
                   commit();
               }
               hooks_.committed(*records);
               changed_.notify();
           });
}

void History::submit(std::function<void(Archive&)> work, std::function<void()> then) {
    post(worker_->thread, [this, &archive = worker_->archive, work = std::move(work), then = std::move(then)] mutable {
        work(archive);
        defer(executor_, [this, status = archive.take_status(), then = std::move(then)] {
            take(status);
            then();
        });
    });
}

void History::take(Archive::Status status) {
    if (status.stored && !status_.problem.empty()) {
        log_.info("the history is being stored again");
    }
    status_ = std::move(status);
    upkeep_.set(status_.upkeep_in ? Clock::now() + *status_.upkeep_in : never);
    if (status_.follows_a_crash) {
        hooks_.follows_a_crash();
    }
    for (const std::string& fault : status_.faults) {
        log_.error("{}", fault);
        hooks_.fault("history", fault);
    }
}

}  // namespace rfidd
