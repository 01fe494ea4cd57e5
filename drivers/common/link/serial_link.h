#pragma once

#include <sys/types.h>
#include <termios.h>

#include "base/errand.h"
#include "drivers/common/link/link.h"

namespace rfidd {

/// A tty, raw and locked. Closing it puts its line settings back, and is done off the loop: the kernel waits up to 30 s
/// for a USB device that takes no more data, and TCOFLUSH does not reach every driver.
class SerialLink final : public Link {
public:
    /// `locate` gives the device to open, or throws why not. It is asked at each opening, because a tty's name changes
    /// when its reader re-enumerates.
    SerialLink(Executor executor, std::string name, std::function<std::string()> locate);
    ~SerialLink() override;

    Task<> open() override;
    std::optional<LineSettings> line() const override { return line_; }
    bool set_line(const LineSettings& line) override;
    void check_speed(std::uint32_t baud) override;
    Task<> released() override;

    /// Whether the kernel has a constant for this rate.
    static bool supports(std::uint32_t baud);
    static bool is_pty(dev_t number);

private:
    Duration latency() const override;
    void dispose(Descriptor descriptor) override;
    bool apply(const LineSettings& line);
    bool has_fixed_speed();

    std::function<std::string()> locate_;
    LineSettings line_;
    termios original_{};
    std::pair<dev_t, ino_t> node_;
    std::optional<Errand> closing_;
};

}  // namespace rfidd
