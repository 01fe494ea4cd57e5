#include "daemon/config/state_file.h"

#include <fcntl.h>

#include <filesystem>

#include "base/descriptor.h"
#include "base/text_file.h"

namespace rfidd {
namespace {

/// Gives 0, or the errno.
int replace_file(const std::string& path, std::string_view text) {
    const std::string temporary = path + ".new";
    const Descriptor file(::open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644));
    errno = file ? ENOSPC : errno;  // A short write sets none.
    if (!file || ::write(file.get(), text.data(), text.size()) != std::ssize(text) || ::fsync(file.get()) != 0 ||
        ::rename(temporary.c_str(), path.c_str()) != 0) {
        return errno;
    }
    const Descriptor directory(::open(std::filesystem::path(path).parent_path().c_str(), O_RDONLY | O_CLOEXEC));
    return directory && ::fsync(directory.get()) == 0 ? 0 : errno;
}

std::string unused_name(const std::string& stem) {
    std::string name = stem;
    for (int number = 2; ::access(name.c_str(), F_OK) == 0; ++number) {
        name = fmt::format("{}.{}", stem, number);
    }
    return name;
}

}  // namespace

StateFile::StateFile(Executor executor, const std::string& directory)
    : executor_(std::move(executor)), path_(directory + "/state.toml") {
    std::error_code ignored;  // The first write reports it.
    std::filesystem::create_directories(directory, ignored);
    try {
        if (const std::optional<std::string> text = read_text_file(path_)) {
            state_ = State::parse(*text, path_);
        }
    } catch (const Error& error) {
        const std::string aside = unused_name(path_ + ".damaged");
        const bool moved = ::rename(path_.c_str(), aside.c_str()) == 0;
        Log().error("the state file is damaged, so remembered ports must be added again: {}. {}", error.what(),
                    moved ? "It is kept as " + aside : "It cannot be set aside: " + describe_errno(errno));
    }
    saved_ = state_.format();
}

void StateFile::change(const std::function<void(State&)>& edit) {
    edit(state_);
    if (!std::exchange(saving_, true)) {
        defer(executor_, [this] { save(); });
    }
}

Task<> StateFile::flushed(TimePoint deadline) {
    co_await changed_.wait([this] { return !saving_; }, deadline);
}

void StateFile::save() {
    std::string text = state_.format();
    if (text == saved_) {
        saving_ = false;
        changed_.notify();
        return;
    }
    saved_ = text;
    writer_ = std::jthread([this, text = std::move(text)] {
        const int problem = replace_file(path_, text);
        defer(executor_, [this, problem] {
            if (problem != 0) {
                log_.error("cannot save the state, so it will not survive a restart: {}", describe_errno(problem));
            }
            save();
        });
    });
}

}  // namespace rfidd
