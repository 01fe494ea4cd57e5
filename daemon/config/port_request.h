#pragma once

#include <optional>
#include <string>

#include "drivers/common/contract/family.h"

namespace rfidd {

/// What someone knows about the reader on a port. Whatever is left out is detected.
struct Hints {
    const Family* family = nullptr;
    std::optional<std::uint32_t> baud;
    std::optional<Parity> parity;
    std::optional<std::uint8_t> data_bits;
    std::optional<std::uint8_t> stop_bits;
    std::optional<std::uint8_t> address;
    std::string framing;

    /// Whether it has the framing, if one is named.
    bool allow_framing_of(const Family& other) const;
    bool operator==(const Hints&) const = default;
};

/// A port that was asked for by name, in the configuration or with AddPort.
struct PortRequest {
    std::string port;
    std::string name;  ///< For the reader. May be empty.
    Hints hints;

    /// The options `name`, `driver`, `baud`, `parity`, `data-bits`, `stop-bits`, `address` and `framing`.
    static std::vector<Param> params();
    /// `options` have been checked one by one. Throws InvalidArgument or NotSupported if they do not fit together.
    static PortRequest from(std::string port, const Values& options);
    Values options() const;

    bool operator==(const PortRequest&) const = default;
};

/// Throws InvalidArgument unless `port` is an absolute path or a TCP address.
void check_port_name(const std::string& port);

/// What worked last on a port.
struct Contact {
    const Family* family = nullptr;
    std::optional<LineSettings> line;
    std::optional<std::uint8_t> address;
    /// The address that the port names, if the reader has since been told to take another.
    std::optional<std::uint8_t> moved_from;

    /// The framing that worked is not kept, so a hint of one never agrees.
    bool agrees_with(const Hints& hints) const;
    bool operator==(const Contact&) const = default;
};

}  // namespace rfidd
