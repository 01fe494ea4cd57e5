#include "base/files.h"

#include <fcntl.h>

#include <cstdlib>
#include <filesystem>

#include "base/descriptor.h"
#include "base/error.h"

namespace rfidd {
namespace {

std::string unused_name(const std::string& stem) {
    std::string name = stem;
    for (int number = 2; ::access(name.c_str(), F_OK) == 0; ++number) {
        name = fmt::format("{}.{}", stem, number);
    }
    return name;
}

std::string xdg_directory(const char* variable, std::string_view in_home) {
    const char* set = std::getenv(variable);
    const char* home = std::getenv("HOME");
    return set != nullptr && *set == '/' ? set : fmt::format("{}/{}", home != nullptr ? home : "", in_home);
}

}  // namespace

int replace_file(const std::string& path, std::string_view text) {
    const std::filesystem::path parent = std::filesystem::path(path).parent_path();
    if (std::error_code problem; !std::filesystem::create_directories(parent, problem) && problem) {
        return problem.value();
    }
    const std::string temporary = path + ".new";
    const Descriptor file(::open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644));
    errno = file ? ENOSPC : errno;  // A short write sets none.
    if (!file || ::write(file.get(), text.data(), text.size()) != std::ssize(text) || ::fsync(file.get()) != 0 ||
        ::rename(temporary.c_str(), path.c_str()) != 0) {
        return errno;
    }
    const Descriptor directory(::open(parent.c_str(), O_RDONLY | O_CLOEXEC));
    return directory && ::fsync(directory.get()) == 0 ? 0 : errno;
}

std::string set_aside(const std::string& path) {
    const std::string aside = unused_name(path + ".damaged");
    return ::rename(path.c_str(), aside.c_str()) == 0 ? "It is kept as " + aside
                                                      : "It cannot be set aside: " + describe_errno(errno);
}

std::string user_config_home() {
    return xdg_directory("XDG_CONFIG_HOME", ".config");
}

std::string user_state_home() {
    return xdg_directory("XDG_STATE_HOME", ".local/state");
}

}  // namespace rfidd
