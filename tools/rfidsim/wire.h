#pragma once

#include <deque>

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/faults.h"
#include "tools/rfidsim/io/transport.h"
#include "tools/rfidsim/uart.h"

namespace rfidsim {

class Loop;

/// All that lies between the reader and the host:
///
///     Reader -> faults -> UART -> adapter's latency -> wrong line settings -> Transport
///     Reader <- wrong line settings <- UART <- faults <- Transport
class Wire : public Port {
public:
    struct Traffic {
        std::uint64_t bytes_in = 0;
        std::uint64_t bytes_out = 0;
        std::uint64_t bytes_unheard = 0;  ///< those of bytes_in that came at the wrong speed or parity
    };

    /// With `any_line` the host's speed and parity always suit the reader.
    Wire(Loop& loop, Transport& transport, bool paced, bool any_line);
    /// `line` is the reader's own, and may change.
    void attach(Reader& reader, const Line& line);

    bool is_tcp() const override { return transport_.is_tcp(); }
    void send(Bytes frame, Answer answer) override;
    bool congested() const override;
    void vanish(Duration absence) override;
    void ignore_line(bool ignore) override { any_line_ = ignore; }
    std::unique_ptr<Connection> dial(std::uint16_t port, Connection::Handlers handlers) override;

    void reboot();
    void babble(bool on);
    const Traffic& traffic() const { return traffic_; }

    Faults faults;
    Duration latency{};
    bool echo = false;  ///< the host hears itself, as on two-wire RS-485

private:
    void from_host(ByteView bytes);
    void to_reader(const Burst& burst);
    void to_adapter(Burst burst);
    void release_held();
    void flush();
    void forget_host();
    std::uint8_t noise();

    Loop& loop_;
    Transport& transport_;
    bool paced_;
    bool any_line_;
    Reader* reader_ = nullptr;
    const Line* line_ = nullptr;

    Uart receiver_;
    Uart transmitter_;
    std::deque<std::pair<Time, Burst>> held_;
    Bytes unwritten_;
    mutable bool reader_waits_ = false;

    Timer release_;
    Timer nobody_listens_;
    Timer babble_;
    Timer reboot_;
    std::uint32_t noise_ = 1;
    Traffic traffic_;
};

}  // namespace rfidsim
