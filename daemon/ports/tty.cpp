#include "daemon/ports/tty.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "drivers/common/link/serial_link.h"

namespace rfidd {
namespace {

std::string base_name(const std::string& path) {
    return path.substr(path.rfind('/') + 1);
}

bool has_word(const char* file, const std::string& wanted) {
    std::ifstream stream(file);
    for (std::string word; stream >> word;) {
        if (word == wanted) {
            return true;
        }
    }
    return false;
}

struct stat status_of(const std::string& path, Errc if_missing) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0) {
        throw Error(if_missing, "cannot find {}: {}", path, describe_errno(errno));
    }
    return status;
}

bool has_kernel_lock(const struct stat& status) {
    return has_word("/proc/locks",
                    fmt::format("{:02x}:{:02x}:{}", major(status.st_dev), minor(status.st_dev), status.st_ino));
}

/// The process in a UUCP lock file, if it is alive.
std::optional<pid_t> uucp_holder(const std::string& path) {
    std::error_code not_a_link;
    for (const std::string& name : {base_name(path), base_name(std::filesystem::read_symlink(path, not_a_link))}) {
        const std::string lock = "/run/lock/LCK.." + name;
        // Anyone may write to that directory, and opening a FIFO would block.
        struct stat status{};
        if (pid_t pid = 0; ::lstat(lock.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
                           std::ifstream(lock) >> pid && pid > 0 && (::kill(pid, 0) == 0 || errno == EPERM)) {
            return pid;
        }
    }
    return std::nullopt;
}

}  // namespace

std::string file_identity(const std::string& port) {
    struct stat status{};
    const bool exists = port.starts_with('/') && ::stat(port.c_str(), &status) == 0;
    return exists ? fmt::format("inode {}:{}", status.st_dev, status.st_ino) : port;
}

bool is_console(const std::string& node) {
    return has_word("/sys/class/tty/console/active", base_name(node));
}

void check_addable(const std::string& path, const PortMonitor& monitor) {
    const struct stat status = status_of(path, Errc::InvalidArgument);
    const auto is_at_path = [&](const auto& entry) { return entry.second.node == path; };
    const auto listed = std::ranges::find_if(monitor.devices(), is_at_path);
    std::optional<SerialDevice> device =
        listed != monitor.devices().end() ? std::optional(listed->second) : std::nullopt;
    if (!device && S_ISCHR(status.st_mode)) {
        device = monitor.look_up(status.st_rdev);
    }
    if (!device && (!S_ISCHR(status.st_mode) || !SerialLink::is_pty(status.st_rdev))) {
        throw Error(Errc::InvalidArgument, "{} is not a serial port (a tty)", path);
    }
    if (device && (device->marked_ignore || is_console(device->node))) {
        throw Error(Errc::NotAuthorized, "{} is never opened: {}", path,
                    device->marked_ignore ? "udev marks it RFIDD_IGNORE=1" : "it is a console");
    }
}

void check_may_open(const std::string& path, const PortMonitor& monitor) {
    const struct stat status = status_of(path, Errc::Gone);
    check_addable(path, monitor);
    if (has_kernel_lock(status)) {
        throw Error(Errc::Busy, "{} is locked by another program", path);
    }
    if (const auto holder = uucp_holder(path)) {
        throw Error(Errc::Busy, "{} is locked by process {}, with a file in /run/lock", path, *holder);
    }
}

void PtyGuard::check(const std::string& path) {
    if (!path.starts_with("/dev/pts/")) {
        return;
    }
    const timespec changed = status_of(path, Errc::Gone).st_ctim;
    const std::pair made(changed.tv_sec, changed.tv_nsec);
    if (made_.value_or(made) != made) {
        throw Error(Errc::Gone, "{} is another terminal now; if it is a reader, add the port again", path);
    }
    made_ = made;
}

}  // namespace rfidd
