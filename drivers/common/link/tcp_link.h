#pragma once

#include "drivers/common/link/link.h"

namespace rfidd {

struct TcpAddress {
    std::string host;
    std::uint16_t port = 0;

    static bool is_one(std::string_view name) { return name.starts_with("tcp://"); }
    /// `tcp://host:port`, with an IPv6 address in brackets. Throws InvalidArgument.
    static TcpAddress parse(std::string_view name);
};

/// A connection that the kernel keeps alive, so that a reader that lost power is noticed.
class TcpLink final : public Link {
public:
    TcpLink(Executor executor, const std::string& name);
    ~TcpLink() override;

    Task<> open() override;
    std::string peer_address() const override { return peer_; }

private:
    struct Addresses;
    struct LookUp;

    Duration latency() const override;
    Task<Addresses> resolve();
    Task<> connect(Addresses addresses);
    [[noreturn]] void throw_unreachable(std::string_view cause) const;

    TcpAddress address_;
    std::string peer_;
    /// One that outlasts an `open` goes on, and serves the next.
    std::unique_ptr<LookUp> look_up_;
};

}  // namespace rfidd
