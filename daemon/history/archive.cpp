#include "daemon/history/archive.h"

#include <fcntl.h>

#include <ctime>
#include <filesystem>
#include <utility>

#include "base/descriptor.h"
#include "base/files.h"

namespace rfidd {
namespace {

constexpr auto disk_retry_interval = 5s;
/// So that events that expire one by one do not cost a write each.
constexpr std::chrono::milliseconds longest_grace = 60s;

/// SQLite would let everyone read a new file, and names the wrong cause if it cannot write an old one.
void create_for_owner(const std::filesystem::path& path) {
    std::error_code problem;
    std::filesystem::create_directories(path.parent_path(), problem);
    if (problem || !Descriptor(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600))) {
        throw sqlite::Failure(describe_errno(problem ? problem.value() : errno), false);
    }
}

}  // namespace

Moment Moment::now() {
    const auto read = [](clockid_t clock) {
        timespec time{};
        ::clock_gettime(clock, &time);
        return std::chrono::seconds(time.tv_sec) + std::chrono::milliseconds(time.tv_nsec / 1'000'000);
    };
    return {read(CLOCK_BOOTTIME), read(CLOCK_REALTIME)};
}

Archive::Archive(std::string path, std::uint64_t run, const HistorySettings& settings)
    : path_(std::move(path)), run_(run), settings_(settings) {
    append({}, 0);
}

void Archive::configure(const HistorySettings& settings) {
    settings_ = settings;
    next_try_ = {};
    if (!settings_.store) {
        disk_.reset();
        status_.problem.clear();
    }
    append({}, last_);
}

void Archive::append(std::span<const Record> records, std::uint64_t last) {
    const Moment now = Moment::now();
    if (disk_ && disk_->has_moved()) {
        disk_.reset();
        begin_anew(fmt::format("{} has been deleted or moved", path_));
    }
    if (settings_.store && (!disk_ || memory_) && Clock::now() >= next_try_) {
        mend(now);
    }
    last_ = last;
    if (disk_ && !memory_ && on_disk([&] { disk_->append(records, last, settings_, now); })) {
        status_.problem.clear();
        return;
    }
    if (!memory_) {
        memory_.emplace(Database::in_memory, run_, now);
    }
    memory_->append(records, last, settings_, now);
}

/// Opens the file, and moves into it what waits in memory.
void Archive::mend(Moment now) {
    const auto move = [&] {
        if (!disk_) {
            create_for_owner(path_);
            status_.follows_a_crash |= disk_.emplace(path_, run_, now).follows_a_crash();
        }
        while (memory_ && disk_->last() < last_) {
            const Page page = memory_->read(Position{run_, disk_->last()});
            disk_->append(page.records, page.start.number + page.records.size(), settings_, now);
        }
        memory_.reset();
    };
    // A damaged file is out of the way at the second try.
    if (!on_disk(move) && Clock::now() >= next_try_) {
        on_disk(move);
    }
}

Page Archive::read(std::optional<Position> after) {
    Page page = read_on(after);
    // Whoever asks for all of it must learn that there should have been more.
    if (!after && (has_lost_a_file_ || (settings_.store && !disk_))) {
        page.missed = 0;
    }
    return page;
}

Page Archive::read_on(std::optional<Position> after) {
    const bool is_of_this_run = after && after->run == run_;
    if (disk_ && (!memory_ || !is_of_this_run || after->number < disk_->last())) {
        Page page;
        if (!on_disk([&] { page = disk_->read(after); })) {
            disk_.reset();
            append({}, last_);
            return read_on(after);
        }
        if (!memory_ || page.missed || !page.records.empty()) {
            return page;
        }
        after = page.start;
    }
    return memory_->read(after);
}

void Archive::finish() {
    next_try_ = {};
    append({}, last_);
    if (disk_ && !memory_) {
        on_disk([&] { disk_->finish(); });
    }
}

bool Archive::on_disk(const std::function<void()>& work) {
    try {
        work();
        return true;
    } catch (const sqlite::Failure& failure) {
        note(failure);
        return false;
    }
}

void Archive::note(const sqlite::Failure& failure) {
    if (failure.is_damage()) {
        disk_.reset();
        const std::string outcome = set_aside(path_);
        if (::access(path_.c_str(), F_OK) != 0) {
            begin_anew(fmt::format("its file is damaged: {}. {}", failure.what(), outcome));
            return;
        }
    }
    next_try_ = Clock::now() + disk_retry_interval;
    const std::string problem = fmt::format(
        "the history cannot be stored in {}: {}. Events are kept in memory meanwhile", path_, failure.what());
    if (std::exchange(status_.problem, problem).empty()) {
        status_.faults.push_back(problem);
    }
}

void Archive::begin_anew(const std::string& cause) {
    has_lost_a_file_ = true;
    status_.faults.push_back("the history so far is lost, and a new one is begun: " + cause);
}

Archive::Status Archive::take_status() {
    Status status = std::exchange(status_, {.problem = status_.problem});
    status.stored = disk_ && !memory_;
    if (settings_.store && !status.stored) {
        status.upkeep_in = next_try_ - Clock::now();
    } else if (const auto oldest = (memory_ ? memory_ : disk_)->oldest()) {
        status.upkeep_in =
            *oldest + settings_.max_age + std::min(settings_.max_age / 10, longest_grace) - Moment::now().uptime;
    }
    return status;
}

}  // namespace rfidd
