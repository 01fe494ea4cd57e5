#include "daemon/config/state_file.h"

#include "base/files.h"
#include "base/text_file.h"

namespace rfidd {
namespace {

constexpr auto save_retry_interval = 3s;

}  // namespace

StateFile::StateFile(Executor executor, const std::string& directory)
    : executor_(std::move(executor)), path_(directory + "/state.toml"), soon_(executor_, [this] { save(); }) {
    try {
        if (const std::optional<std::string> text = read_text_file(path_)) {
            state_ = State::parse(*text, path_);
        }
    } catch (const Error& error) {
        Log().error("the state file is damaged, so remembered ports must be added again: {}. {}", error.what(),
                    set_aside(path_));
    }
    saved_ = state_.format();
}

void StateFile::change(const std::function<void(State&)>& edit) {
    edit(state_);
    save_soon();
}

Task<> StateFile::flush(TimePoint deadline) {
    save_soon();
    if (!co_await changed_.wait([this] { return !saving_; }, deadline)) {
        throw Error(Errc::Uncertain, "{} is still being written, so a change may not survive a restart", path_);
    }
    if (failure_) {
        throw Error(*failure_);
    }
}

void StateFile::save_soon() {
    if (!std::exchange(saving_, true)) {
        soon_.set(Clock::now());
    }
}

void StateFile::save() {
    std::string text = state_.format();
    failure_.reset();
    saving_ = text != saved_;
    changed_.notify();
    if (saving_) {
        saved_ = text;
        writer_ = std::jthread([this, text = std::move(text)] {
            defer(executor_, [this, problem = replace_file(path_, text)] { problem == 0 ? save() : fail(problem); });
        });
    }
}

void StateFile::fail(int problem) {
    failure_ = Error(
        Errc::Uncertain,
        "cannot write {}: {}. Changes hold, but will not survive a restart until it can be written; rfidd keeps trying",
        path_, describe_errno(problem));
    log_.error("cannot save the state: {}", describe_errno(problem));
    saved_.clear();  // The file may hold either text.
    saving_ = false;
    changed_.notify();
    soon_.set(Clock::now() + save_retry_interval);
}

}  // namespace rfidd
