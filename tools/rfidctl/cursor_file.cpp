#include "tools/rfidctl/cursor_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/text.h"
#include "base/text_file.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {
namespace {

/// Each save waits for the disk, so the events of this long share one.
constexpr auto save_within = 250ms;

std::string read_cursor(const std::string& path) {
    constexpr const char* blank = " \t\r\n";
    std::string text = read_text_file(path).value_or("");
    text.erase(0, text.find_first_not_of(blank));
    text.erase(text.find_last_not_of(blank) + 1);
    if (!std::ranges::all_of(text, [](char each) { return each > ' ' && each <= '~'; })) {
        throw misuse("{} holds something other than a cursor", printable(path));
    }
    return text;
}

/// By trying, since access(2) tells root that it may. If not, errno says why.
bool can_create_beside(const std::string& path) {
    std::string name = path + ".XXXXXX";
    return Descriptor(::mkostemp(name.data(), O_CLOEXEC)) && ::unlink(name.c_str()) == 0;
}

}  // namespace

CursorFile::CursorFile(const std::string& path) {
    struct stat status{};
    const bool exists = ::stat(path.c_str(), &status) == 0;
    if (path.empty() || (exists && !S_ISREG(status.st_mode))) {
        throw misuse("--cursor-file takes a regular file, not {}", quote(path));
    }
    cursor_ = read_cursor(path);
    path_ = exists ? std::filesystem::canonical(path) : std::filesystem::absolute(path);
    if (!can_create_beside(path_) || (exists && ::access(path_.c_str(), W_OK) != 0)) {
        throw misuse("cannot write {}: {}", printable(path), describe_errno(errno));
    }
}

void CursorFile::advance(std::string cursor) {
    cursor_ = std::move(cursor);
    due_ = std::min(due_, Clock::now() + save_within);
}

void CursorFile::save() {
    if (std::exchange(due_, never) == never) {
        return;
    }
    // Where the output is a file, a power cut must not leave the cursor ahead of it.
    if (::fdatasync(STDOUT_FILENO) != 0 && errno != EINVAL && errno != EROFS) {
        throw Failure("Failed", "cannot write the output: " + describe_errno(errno));
    }
    if (const int problem = replace_file(path_, cursor_ + '\n'); problem != 0) {
        throw Failure("Failed", fmt::format("cannot write {}: {}", printable(path_), describe_errno(problem)));
    }
}

}  // namespace rfidd::ctl
