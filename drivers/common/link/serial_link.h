#pragma once

#include <sys/types.h>
#include <termios.h>

#include "drivers/common/link/link.h"

namespace rfidd {

/// A tty, raw and locked. Closing it puts its line settings back.
class SerialLink final : public Link {
public:
    /// `locate` gives the device to open, or throws why not. It is asked at each opening, because a tty's name changes
    /// when its reader re-enumerates.
    SerialLink(Executor executor, std::string name, std::function<std::string()> locate);
    ~SerialLink() override;

    Task<> open() override;
    std::optional<LineSettings> line() const override { return line_; }
    void set_line(const LineSettings& line) override;

    /// Whether the kernel has a constant for this rate.
    static bool supports(std::uint32_t baud);
    static bool is_pty(dev_t number);

private:
    Duration latency() const override;
    void before_close() override;

    std::function<std::string()> locate_;
    LineSettings line_;
    termios original_{};
};

}  // namespace rfidd
