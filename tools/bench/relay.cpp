#include "tools/bench/relay.h"

#include <fcntl.h>
#include <poll.h>
#include <termios.h>

#include <array>
#include <map>

namespace rfidd::bench {

Descriptor open_tty(const std::string& path, const LineSettings& line) {
    static const std::map<std::uint32_t, speed_t> speeds{{19200, B19200}, {38400, B38400}, {115200, B115200}};
    Descriptor tty(::open(path.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    termios settings{};
    if (::tcgetattr(tty.get(), &settings) != 0) {
        throw std::runtime_error("cannot open " + path);
    }
    cfmakeraw(&settings);
    cfsetspeed(&settings, speeds.at(line.baud));
    settings.c_iflag |= line.parity != Parity::None ? INPCK : 0;  // How the simulator tells parity.
    settings.c_cflag |= line.parity == Parity::Odd ? PARODD : 0;
    ::tcsetattr(tty.get(), TCSANOW, &settings);
    return tty;
}

void write_all(const Descriptor& to, ByteView bytes) {
    if (::write(to.get(), bytes.data(), bytes.size()) != std::ssize(bytes)) {
        throw std::runtime_error("cannot write to a pty");
    }
}

Bytes read_some(const Descriptor& from, Duration patience) {
    pollfd wanted{from.get(), POLLIN, 0};
    std::array<std::uint8_t, 4096> buffer;
    const bool ready = ::poll(&wanted, 1, static_cast<int>(patience / 1ms)) == 1;
    const ssize_t count = ready ? ::read(from.get(), buffer.data(), buffer.size()) : 0;
    return {buffer.begin(), buffer.begin() + std::max<ssize_t>(count, 0)};
}

Pty::Pty() : master(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)) {
    if (!master || ::unlockpt(master.get()) != 0) {
        throw std::runtime_error("cannot make a pty");
    }
    path = ::ptsname(master.get());
    slave = open_tty(path, {});
}

Relay::Relay(const std::string& simulator_port, const LineSettings& line)
    : simulator_(open_tty(simulator_port, line)), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void Relay::run(const std::stop_token& stop) {
    std::array<pollfd, 2> ends{{{simulator_.get(), POLLIN, 0}, {pty_.master.get(), POLLIN, 0}}};
    while (::poll(ends.data(), ends.size(), stop.stop_requested() ? 0 : 5) > 0 || !stop.stop_requested()) {
        const TimePoint woken = Clock::now();
        if ((ends[0].revents & POLLHUP) != 0) {
            return;
        }
        if (ends[1].revents != 0) {
            pass_on({woken, true, read_some(pty_.master, 0s)});
        }
        if (ends[0].revents != 0) {
            Bytes reply = read_some(simulator_, 0s);
            pass_on({Clock::now(), false, std::move(reply)});
        }
    }
}

void Relay::pass_on(Passage passage) {
    const std::scoped_lock lock(mutex_);
    write_all(passage.is_request ? simulator_ : pty_.master, passage.bytes);
    passages_.push_back(std::move(passage));
}

std::vector<Relay::Passage> Relay::take_passages() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(passages_, {});
}

std::vector<Duration> Relay::take_turnarounds() {
    std::vector<Duration> turnarounds;
    TimePoint replied = never;
    for (const Passage& passage : take_passages()) {
        if (passage.is_request && replied != never) {
            turnarounds.push_back(passage.time - replied);
        }
        replied = passage.is_request ? never : passage.time;
    }
    return turnarounds;
}

void Relay::stop() {
    thread_ = {};
}

}  // namespace rfidd::bench
