#include "tools/rfidd-mqtt/cursor_file.h"

#include <fcntl.h>
#include <sys/file.h>

#include <array>
#include <filesystem>

#include "base/files.h"
#include "base/text_file.h"
#include "toml/table.h"

namespace rfidd::mqtt {
namespace {

constexpr std::int64_t cursor_file_version = 1;
/// Events come in bursts, and a write in the middle of one would hold up the rest.
constexpr auto save_delay = 1s;
constexpr auto save_interval = 10s;

Descriptor lock_directory(const std::string& directory) {
    std::error_code problem;
    std::filesystem::create_directories(directory, problem);
    Descriptor lock(::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!lock || ::access(directory.c_str(), W_OK) != 0) {
        throw Error(Errc::InvalidArgument, "cannot keep the cursor in {}: {}", directory,
                    describe_errno(problem ? problem.value() : errno));
    }
    if (::flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw Error(Errc::Busy, "another rfidd-mqtt keeps its cursor in {}; give each a --state-dir of its own",
                    directory);
    }
    return lock;
}

/// What a cursor may look like is for rfidd to say.
std::string parse_cursor_file(std::string_view text, const std::string& path) {
    const std::array params{Param::integer("version", cursor_file_version, cursor_file_version, "", "").required(),
                            Param::text("cursor", 1024, "").required()};
    return TomlTable::parse(text, path).values(params).at("cursor").text();
}

}  // namespace

CursorFile::CursorFile(const std::string& directory)
    : path_(directory + "/cursor.toml"), lock_(lock_directory(directory)) {
    try {
        if (const std::optional<std::string> text = read_text_file(path_)) {
            cursor_ = parse_cursor_file(*text, path_);
        }
    } catch (const Error& error) {
        discard(error.what());
    }
}

void CursorFile::advance(std::string cursor) {
    cursor_ = std::move(cursor);
    if (due_ == never) {
        due_ = std::max(Clock::now() + save_delay, rest_until_);
    }
}

void CursorFile::discard(std::string_view why) {
    Log().error("the cursor file is of no use, so all of the history is published again: {}. {}", why,
                set_aside(path_));
    cursor_.clear();
    due_ = never;
}

void CursorFile::save() {
    if (due_ == never) {
        return;
    }
    const int problem = replace_file(path_, TomlTable::format({{"version", cursor_file_version}, {"cursor", cursor_}}));
    rest_until_ = Clock::now() + save_interval;
    due_ = problem == 0 ? never : rest_until_;
    if (problem != 0) {
        log_.error("cannot save the cursor, so events will be published again after a restart: {}",
                   describe_errno(problem));
    }
}

}  // namespace rfidd::mqtt
