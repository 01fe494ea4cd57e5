// Preloaded into rfidd, this stands in for hardware, kernels and libraries that a test cannot have. Each quirk is a
// file with a number in it, in the directory $RFIDD_QUIRKS, and is off while that is missing or 0.
//
//   hung-close        Closing a tty blocks.
//   fastest-speed     A speed_t. A tty keeps its speed when it is asked for a higher one.
//   fixed-speed       A tty keeps its speed whatever it is asked for.
//   slow-name         Looking up slow.test blocks.
//   monotonic-step    Seconds that are added to that clock.
//   wall-step         The same.
//   held-sync         Syncing the history's file blocks.
//   full-disk         Writing to the history's file fails with ENOSPC.
//   flushing-sdbus    sdbus-c++ flushes after each send, as 1.3 to 2.0 do.
//   small-sockets     A socket's send buffer keeps its size, where sd-bus as root would get 16 MiB.
//
// No name reaches a real resolver: dual.test is ::1 and 127.0.0.1, any other under .test is 127.0.0.1, and the rest are
// unknown.

#include <dlfcn.h>
#include <fcntl.h>
#include <netdb.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <climits>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string_view>

#include <systemd/sd-bus.h>

namespace {

// These run inside the sanitizers' start-up too, so they allocate nothing and call the kernel directly.

long open_quirk(const char* name, const char* suffix, int flags) {
    const char* directory = std::getenv("RFIDD_QUIRKS");
    std::array<char, PATH_MAX> path{};
    std::size_t size = 0;
    for (const std::string_view part : {directory != nullptr ? directory : "/nowhere/", name, suffix}) {
        size += part.copy(&path.at(size), path.size() - size - 1);
    }
    return ::syscall(SYS_openat, AT_FDCWD, path.data(), flags | O_CLOEXEC, 0644);
}

long quirk(const char* name) {
    const int saved_errno = errno;
    std::array<char, 32> text{};
    if (const long file = open_quirk(name, "", O_RDONLY); file >= 0) {
        ::syscall(SYS_read, file, text.data(), text.size() - 1);
        ::syscall(SYS_close, file);
    }
    errno = saved_errno;
    long value = 0;
    std::from_chars(text.begin(), text.end(), value);
    return value;
}

void block_while(const char* name) {
    while (quirk(name) != 0) {
        ::syscall(SYS_close, open_quirk(name, ".victim", O_WRONLY | O_CREAT));
        ::usleep(5000);
    }
}

template <typename Function>
Function* original(Function& /*replacement*/, const char* name) {
    return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

bool is_history(int fd) {
    std::array<char, 32> link{};
    std::array<char, PATH_MAX> path{};
    std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", fd);
    return ::readlink(link.data(), path.data(), path.size() - 1) > 0 &&
           std::string_view(path.data()).contains("/history.db");
}

void flush_for_sdbus(const void* caller, sd_bus_message* message) {
    if (Dl_info place{}; quirk("flushing-sdbus") != 0 && ::dladdr(caller, &place) != 0 &&
                         std::string_view(place.dli_fname).contains("libsdbus-c++")) {
        sd_bus_flush(sd_bus_message_get_bus(message));
    }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the headers' names are reserved.
extern "C" {

int close(int fd) {
    if (quirk("hung-close") != 0 && ::isatty(fd) != 0) {
        ::flock(fd, LOCK_UN);  // The kernel drops the lock before it waits.
        block_while("hung-close");
    }
    return static_cast<int>(::syscall(SYS_close, fd));
}

int tcsetattr(int fd, int when, const termios* wanted) noexcept {
    termios settings = *wanted;
    const auto fastest = static_cast<speed_t>(quirk("fastest-speed"));
    if (termios present{}; (quirk("fixed-speed") != 0 || (fastest != 0 && ::cfgetospeed(wanted) > fastest)) &&
                           ::tcgetattr(fd, &present) == 0) {
        ::cfsetspeed(&settings, ::cfgetospeed(&present));
    }
    return original(tcsetattr, "tcsetattr")(fd, when, &settings);
}

int getaddrinfo(const char* host, const char* service, const addrinfo* hints, addrinfo** found) {
    addrinfo numeric = *hints;
    numeric.ai_flags |= AI_NUMERICHOST;
    const auto parse = [&](const char* address, addrinfo** result) {
        return original(getaddrinfo, "getaddrinfo")(address, service, &numeric, result);
    };
    const std::string_view name = host;
    if ((hints->ai_flags & AI_NUMERICHOST) != 0 || !name.ends_with(".test")) {
        return parse(host, found);
    }
    if (name == "slow.test") {
        block_while("slow-name");
    }
    return parse("127.0.0.1", name == "dual.test" && parse("::1", found) == 0 ? &(*found)->ai_next : found);
}

int setsockopt(int fd, int level, int option, const void* value, socklen_t size) noexcept {
    if (level == SOL_SOCKET && (option == SO_SNDBUF || option == SO_SNDBUFFORCE) && quirk("small-sockets") != 0) {
        return 0;
    }
    return static_cast<int>(::syscall(SYS_setsockopt, fd, level, option, value, size));
}

int clock_gettime(clockid_t clock, timespec* time) noexcept {
    const auto result = static_cast<int>(::syscall(SYS_clock_gettime, clock, time));
    if (clock == CLOCK_MONOTONIC || clock == CLOCK_REALTIME) {
        time->tv_sec += quirk(clock == CLOCK_MONOTONIC ? "monotonic-step" : "wall-step");
    }
    return result;
}

int fdatasync(int fd) {
    if (is_history(fd)) {
        block_while("held-sync");
    }
    return static_cast<int>(::syscall(SYS_fdatasync, fd));
}

ssize_t pwrite64(int fd, const void* bytes, std::size_t size, off64_t offset) {
    if (quirk("full-disk") != 0 && is_history(fd)) {
        errno = ENOSPC;
        return -1;
    }
    return original(pwrite64, "pwrite64")(fd, bytes, size, offset);
}

int sd_bus_send(sd_bus* bus, sd_bus_message* message, std::uint64_t* cookie) {
    const int result = original(sd_bus_send, "sd_bus_send")(bus, message, cookie);
    flush_for_sdbus(__builtin_return_address(0), message);
    return result;
}

int sd_bus_call_async(sd_bus* bus, sd_bus_slot** slot, sd_bus_message* message, sd_bus_message_handler_t handler,
                      void* context, std::uint64_t patience) {
    const int result = original(sd_bus_call_async, "sd_bus_call_async")(bus, slot, message, handler, context, patience);
    flush_for_sdbus(__builtin_return_address(0), message);
    return result;
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
