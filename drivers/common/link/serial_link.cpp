#include "drivers/common/link/serial_link.h"

#include <fcntl.h>
#include <linux/major.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cerrno>
#include <mutex>
#include <set>

namespace rfidd {
namespace {

constexpr auto close_patience = 2s;

using Node = std::pair<dev_t, ino_t>;

/// The ttys that this process is closing. To open one of them would block until that is over, O_NONBLOCK or not.
class Closings {
public:
    /// Shared, since a thread may still be closing when the process exits.
    static std::shared_ptr<Closings> all() {
        static const auto closings = std::make_shared<Closings>();
        return closings;
    }

    void begin(const Node& node) {
        const std::scoped_lock lock(mutex_);
        nodes_.insert(node);
    }

    void end(const Node& node) {
        const std::scoped_lock lock(mutex_);
        nodes_.erase(node);
    }

    bool has(const Node& node) {
        const std::scoped_lock lock(mutex_);
        return nodes_.contains(node);
    }

private:
    std::mutex mutex_;
    std::set<Node> nodes_;
};

Node node_at(const std::string& path) {
    struct stat status{};
    return ::stat(path.c_str(), &status) == 0 ? Node(status.st_dev, status.st_ino) : Node();
}

void restore_and_close(Descriptor tty, const termios& original) {
    if (int waiting = 0; ::ioctl(tty.get(), TIOCOUTQ, &waiting) == 0 && waiting > 0) {
        ::tcflush(tty.get(), TCOFLUSH);
    }
    ::tcsetattr(tty.get(), TCSANOW, &original);
    ::ioctl(tty.get(), TIOCNXCL);
}

// Asio's serial_port is of no use here: it rejects 1,500,000 baud.
std::optional<speed_t> speed_constant(std::uint32_t baud) {
    static constexpr auto speeds = std::to_array<std::pair<std::uint32_t, speed_t>>({
        {1200, B1200},
        {2400, B2400},
        {4800, B4800},
        {9600, B9600},
        {19200, B19200},
        {38400, B38400},
        {57600, B57600},
        {115200, B115200},
        {230400, B230400},
        {460800, B460800},
        {500000, B500000},
        {921600, B921600},
        {1000000, B1000000},
        {1500000, B1500000},
    });
    for (const auto& [rate, constant] : speeds) {
        if (rate == baud) {
            return constant;
        }
    }
    return std::nullopt;
}

termios raw_termios(termios settings, const LineSettings& line, speed_t speed) {
    cfmakeraw(&settings);
    settings.c_iflag &= ~(IXOFF | IXANY | INPCK | IGNPAR);
    settings.c_cflag &= ~(CSIZE | PARENB | PARODD | CMSPAR | CSTOPB | CRTSCTS);
    settings.c_cflag |= CLOCAL | CREAD | (line.data_bits == 7 ? CS7 : CS8) | (line.stop_bits == 2 ? CSTOPB : 0);
    if (line.parity != Parity::None) {
        settings.c_iflag |= INPCK;
        settings.c_cflag |= PARENB | (line.parity == Parity::Odd ? PARODD : 0);
    }
    cfsetspeed(&settings, speed);
    return settings;
}

}  // namespace

SerialLink::SerialLink(Executor executor, std::string name, std::function<std::string()> locate)
    : Link(std::move(executor), std::move(name)), locate_(std::move(locate)) {}

SerialLink::~SerialLink() {
    close("rfidd has let go of it");
}

bool SerialLink::supports(std::uint32_t baud) {
    return speed_constant(baud).has_value();
}

bool SerialLink::is_pty(dev_t number) {
    return major(number) >= UNIX98_PTY_SLAVE_MAJOR && major(number) < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

Task<> SerialLink::open() {
    co_await released();
    if (cancelled()) {
        throw_gone();
    }
    const std::string path = locate_();
    node_ = node_at(path);
    if (Closings::all()->has(node_)) {
        throw Error(Errc::Busy, "{} is still being closed, because its device takes no data; try replugging it", path);
    }
    Descriptor tty(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!tty && (errno == EACCES || errno == EPERM)) {
        throw Error(Errc::NotAuthorized, "rfidd may not open {}; its user needs the port's group, usually dialout",
                    path);
    }
    if (!tty) {
        const int number = errno;
        throw Error(number == EBUSY ? Errc::Busy : Errc::Gone, "cannot open {}: {}", path, describe_errno(number));
    }
    if (::flock(tty.get(), LOCK_EX | LOCK_NB) != 0) {
        throw Error(Errc::Busy, "{} is locked by another program", path);
    }
    if (::tcgetattr(tty.get(), &original_) != 0) {
        throw Error(Errc::Gone, "{} has no working serial hardware: {}", path, describe_errno(errno));
    }
    adopt(std::move(tty));
    // Root ignores TIOCEXCL but not flock; other programs know nothing of flock but cannot pass TIOCEXCL.
    // On a pty it outlives a crash, and would then keep an unprivileged rfidd out for good.
    if (struct stat status{}; ::geteuid() == 0 || ::fstat(fd(), &status) != 0 || !is_pty(status.st_rdev)) {
        ::ioctl(fd(), TIOCEXCL);
    }
    set_line(line_);
}

bool SerialLink::set_line(const LineSettings& line) {
    if (!supports(line.baud)) {
        return false;
    }
    if (!is_open()) {
        line_ = line;
        return true;
    }
    const bool applied = apply(line);
    const bool taken = applied || has_fixed_speed();
    line_ = taken ? line : line_;
    if (!applied) {
        apply(line_);
    }
    drop_unsent();
    ::tcflush(fd(), TCIFLUSH);
    return taken;
}

void SerialLink::check_speed(std::uint32_t baud) {
    if (!is_open()) {
        throw_gone();
    }
    if (baud == line_.baud) {
        return;
    }
    LineSettings wanted = line_;
    wanted.baud = baud;
    const bool taken = apply(wanted);
    apply(line_);
    if (!taken) {
        throw Error(Errc::NotSupported, "the serial port does not take {} baud, so the reader stays at {}", baud,
                    line_.baud);
    }
}

/// Whether the UART now has that speed. `tcsetattr` succeeds even if the driver keeps the old one or picks another.
bool SerialLink::apply(const LineSettings& line) {
    const auto speed = speed_constant(line.baud);
    if (!speed) {
        return false;
    }
    termios settings = raw_termios(original_, line, *speed);
    // EINVAL means that the device dropped part of the request, as a pty does with parity. The rest took effect.
    if ((::tcsetattr(fd(), TCSANOW, &settings) != 0 && errno != EINVAL) || ::tcgetattr(fd(), &settings) != 0) {
        close(describe_errno(errno));
        throw_gone();
    }
    return ::cfgetospeed(&settings) == *speed;
}

/// Such a port has no UART behind it, or one that is set elsewhere, so a reader may be there whatever speed it shows.
bool SerialLink::has_fixed_speed() {
    return !apply({.baud = 9600}) || !apply({.baud = 19200});
}

Duration SerialLink::latency() const {
    return 25ms;  // A USB adapter holds a short answer for up to 16 ms.
}

void SerialLink::dispose(Descriptor descriptor) {
    Closings::all()->begin(node_);
    const auto work = [closings = Closings::all(), node = node_, tty = descriptor.release(), original = original_] {
        restore_and_close(Descriptor(tty), original);
        closings->end(node);
    };
    closing_.emplace(executor(), work, [this] { changed().notify(); });
}

Task<> SerialLink::released() {
    co_await changed().wait([this] { return !closing_ || closing_->done(); }, Clock::now() + close_patience);
}

}  // namespace rfidd
