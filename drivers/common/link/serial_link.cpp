#include "drivers/common/link/serial_link.h"

#include <fcntl.h>
#include <linux/major.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cerrno>

namespace rfidd {
namespace {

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
    if (is_open()) {
        SerialLink::before_close();
    }
}

bool SerialLink::supports(std::uint32_t baud) {
    return speed_constant(baud).has_value();
}

bool SerialLink::is_pty(dev_t number) {
    return major(number) >= UNIX98_PTY_SLAVE_MAJOR && major(number) < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

Task<> SerialLink::open() {
    const std::string path = locate_();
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
    co_return;
}

void SerialLink::set_line(const LineSettings& line) {
    const auto speed = speed_constant(line.baud);
    if (!speed) {
        throw Error(Errc::NotSupported, "{} is not a standard baud rate", line.baud);
    }
    line_ = line;
    if (!is_open()) {
        return;
    }
    drop_unsent();
    const termios settings = raw_termios(original_, line, *speed);
    // EINVAL means that the device dropped part of the request, as a pty does with parity. The rest took effect.
    if (::tcsetattr(fd(), TCSANOW, &settings) != 0 && errno != EINVAL) {
        close(describe_errno(errno));
        throw_gone();
    }
    ::tcflush(fd(), TCIFLUSH);
}

Duration SerialLink::latency() const {
    return 25ms;  // A USB adapter holds a short answer for up to 16 ms.
}

void SerialLink::before_close() {
    // close() would wait up to 30 s for output that cannot leave.
    if (int waiting = 0; ::ioctl(fd(), TIOCOUTQ, &waiting) == 0 && waiting > 0) {
        ::tcflush(fd(), TCOFLUSH);
    }
    ::tcsetattr(fd(), TCSANOW, &original_);
    ::ioctl(fd(), TIOCNXCL);
}

}  // namespace rfidd
