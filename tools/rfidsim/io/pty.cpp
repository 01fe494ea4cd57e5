#include "tools/rfidsim/io/pty.h"

// The kernel's termios2 gives the speed as a number. It cannot be used beside <termios.h>.
#include <asm/termbits.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>

namespace rfidsim {
namespace {

/// Closing the master throws away what the host has not read yet.
constexpr Duration time_to_read_last_words = 100ms;

/// 9600 baud like a fresh serial port, but raw: an echo would hand the reader its own output.
void make_raw(const Fd& master) {
    termios2 settings{};
    checked(ioctl(master.get(), TCGETS2, &settings), "cannot read the pty's settings");
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = B9600 | CS8 | CREAD | CLOCAL;
    checked(ioctl(master.get(), TCSETS2, &settings), "cannot set up the pty");
}

bool is_hung_up(const Fd& master) {
    pollfd polled{.fd = master.get(), .events = 0, .revents = 0};
    return poll(&polled, 1, 0) > 0;
}

}  // namespace

Pty::Pty(Loop& loop, std::string link)
    : link_(std::move(link)),
      notifier_watch_(loop, [this](int) { count_opens(); }),
      master_watch_(loop, [this](int revents) { on_master(revents); }),
      look_again_(loop.clock()),
      away_(loop.clock()) {}

void Pty::open() {
    master_ = Fd(checked(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC), "cannot open a pty"));
    checked(unlockpt(master_.get()), "cannot unlock the pty");
    path_ = ptsname(master_.get());
    make_raw(master_);
    // The master reports a hang-up while no host is there, but only once the other end has been open.
    ::close(checked(::open(path_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC), "cannot open " + path_));
    watch_for_opens();
    make_link();
    update_watch();
}

std::optional<Line> Pty::host_line() const {
    termios2 settings{};
    if (ioctl(master_.get(), TCGETS2, &settings) < 0) {
        return std::nullopt;
    }
    // A pty drops PARENB, so parity is told from INPCK.
    const Parity parity = (settings.c_cflag & PARODD) != 0 ? Parity::Odd : Parity::Even;
    return Line{settings.c_ospeed, (settings.c_iflag & INPCK) != 0 ? parity : Parity::None};
}

std::size_t Pty::write(ByteView bytes) {
    if (!master_ || away_.running() || is_hung_up(master_)) {
        return bytes.size();
    }
    const ssize_t written = ::write(master_.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EAGAIN) {
        return bytes.size();
    }
    const std::size_t taken = std::max<ssize_t>(written, 0);
    output_blocked_ = taken < bytes.size();
    update_watch();
    return taken;
}

void Pty::hold_input(bool hold) {
    input_held_ = hold;
    update_watch();
}

void Pty::vanish(Duration absence) {
    away_.start(time_to_read_last_words, [this, absence] {
        remove_link();
        master_watch_.clear();
        notifier_watch_.clear();
        look_again_.stop();
        master_ = Fd();
        host_present_ = output_blocked_ = false;
        away_.start(absence, [this] { open(); });
        events.writable();
    });
}

void Pty::make_link() const {
    namespace fs = std::filesystem;
    if (link_.empty()) {
        return;
    }
    std::error_code ignored;
    if (const auto status = fs::symlink_status(link_, ignored); fs::exists(status) && !fs::is_symlink(status)) {
        throw BadInput("--link: " + quote(link_) + " exists and is not a symlink");
    }
    const std::string temporary = link_ + "." + std::to_string(getpid());
    checked(symlink(path_.c_str(), temporary.c_str()), "cannot create the link " + quote(link_));
    checked(rename(temporary.c_str(), link_.c_str()), "cannot create the link " + quote(link_));
}

void Pty::remove_link() const {
    // Another simulator may have taken the link over.
    std::error_code error;
    if (master_ && std::filesystem::read_symlink(link_, error) == path_) {
        std::filesystem::remove(link_, error);
    }
}

void Pty::watch_for_opens() {
    notifier_ = Fd(inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
    // Without the closes between them, opens in quick succession would be merged into one event.
    if (notifier_ && inotify_add_watch(notifier_.get(), path_.c_str(), IN_OPEN | IN_CLOSE) >= 0) {
        notifier_watch_.set(notifier_.get(), POLLIN);
    } else {
        notifier_ = Fd();
    }
}

void Pty::count_opens() {
    inotify_event event{};
    while (read(notifier_.get(), &event, sizeof event) == sizeof event) {
        if ((event.mask & IN_OPEN) != 0) {
            ++opens_;
            host_present_ = true;
        }
    }
    update_watch();
}

/// For when the user's inotify instances are used up, as by a hundred simulators.
void Pty::look_for_host() {
    pollfd polled{.fd = master_.get(), .events = POLLIN, .revents = 0};
    poll(&polled, 1, 0);
    if (polled.revents != POLLHUP) {
        ++opens_;
        host_present_ = true;
    }
    update_watch();
}

void Pty::on_master(int revents) {
    if (output_blocked_ && (revents & (POLLOUT | POLLHUP)) != 0) {
        output_blocked_ = false;
        events.writable();
    }
    if (!input_held_ && (revents & (POLLIN | POLLHUP)) != 0) {
        std::array<std::uint8_t, 4096> buffer{};
        const ssize_t count = read(master_.get(), buffer.data(), buffer.size());
        if (count > 0 && !away_.running()) {
            events.received(ByteView(buffer).first(count));
        } else if (count < 0 && errno == EIO) {
            host_present_ = false;
        }
    }
    update_watch();
}

void Pty::update_watch() {
    const int wanted = (host_present_ && !input_held_ ? POLLIN : 0) | (output_blocked_ ? POLLOUT : 0);
    master_watch_.set(master_.get(), wanted);
    if (master_ && !notifier_ && !host_present_ && !look_again_.running()) {
        look_again_.start(5ms, [this] { look_for_host(); });
    }
}

}  // namespace rfidsim
