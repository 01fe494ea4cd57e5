#pragma once

#include "tools/rfidsim/io/loop.h"
#include "tools/rfidsim/io/transport.h"

namespace rfidsim {

/// A loopback port that serves one client at a time, and resets any other.
class TcpServer : public Transport {
public:
    TcpServer(Loop& loop, std::uint16_t port);

    void open() override;
    std::string name() const override;
    bool is_tcp() const override { return true; }
    bool has_host() const override { return client_ && !forgotten_; }
    std::optional<Line> host_line() const override { return std::nullopt; }
    std::uint64_t connections() const override { return accepted_; }

    std::size_t write(ByteView bytes) override;
    void hold_input(bool hold) override;
    void vanish(Duration absence) override;
    void reset_connection() override;
    void set_half_open(bool on) override;

private:
    void accept_client();
    void on_client(int revents);
    void drop_client();
    void update_watch();

    std::uint16_t port_;
    Fd listener_;
    Fd client_;
    Watch client_watch_;
    Watch listener_watch_;
    Timer disconnect_notice_;
    Timer away_;

    bool input_held_ = false;
    bool output_blocked_ = false;
    bool half_open_ = false;
    /// The client was half open at some time, so the reader no longer knows it.
    bool forgotten_ = false;
    std::uint64_t accepted_ = 0;
};

std::unique_ptr<Connection> dial_loopback(Loop& loop, std::uint16_t port, Connection::Handlers handlers);

}  // namespace rfidsim
