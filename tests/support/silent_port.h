#pragma once

#include <fcntl.h>
#include <sys/inotify.h>
#include <termios.h>

#include <array>
#include <cstdlib>
#include <string>

#include "base/descriptor.h"

namespace rfidd::test {

/// A port with nothing on it, which tells whether anyone has opened it.
class SilentPort {
public:
    SilentPort() {
        ::grantpt(master_.get());
        ::unlockpt(master_.get());
        name_ = ::ptsname(master_.get());
        ::inotify_add_watch(opens_.get(), name_.c_str(), IN_OPEN);
    }

    const std::string& name() const { return name_; }

    bool was_opened() {
        std::array<char, 4096> events{};
        opened_ = opened_ || ::read(opens_.get(), events.data(), events.size()) > 0;
        return opened_;
    }

    termios line() const {
        termios settings{};
        ::tcgetattr(master_.get(), &settings);
        return settings;
    }

    void set_speed(speed_t speed) {
        termios settings = line();
        ::cfsetspeed(&settings, speed);
        ::tcsetattr(master_.get(), TCSANOW, &settings);
    }

private:
    Descriptor master_{::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)};
    Descriptor opens_{::inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
    std::string name_;
    bool opened_ = false;
};

}  // namespace rfidd::test
