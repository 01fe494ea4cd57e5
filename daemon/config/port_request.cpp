#include "daemon/config/port_request.h"

#include <climits>
#include <set>

#include "base/text.h"
#include "daemon/config/reader_id.h"
#include "drivers/common/link/serial_link.h"
#include "drivers/common/link/tcp_link.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

template <typename T>
std::optional<T> optional_integer(const Values& options, std::string_view key) {
    const Value* value = find(options, key);
    return value != nullptr ? std::optional(value->integer<T>()) : std::nullopt;
}

void check_hints(const std::string& port, const Hints& hints) {
    const bool has_line = hints.baud || hints.parity || hints.data_bits || hints.stop_bits;
    if (TcpAddress::is_one(port) && has_line) {
        throw Error(Errc::InvalidArgument, "baud, parity, data-bits and stop-bits have no meaning on TCP");
    }
    if (hints.baud && !SerialLink::supports(*hints.baud)) {
        throw Error(Errc::InvalidArgument, "baud: {} is not a standard rate, such as 9600 or 115200", *hints.baud);
    }
    if (hints.family != nullptr && TcpAddress::is_one(port) && !hints.family->has_tcp) {
        throw Error(Errc::NotSupported, "{} readers have no TCP link", hints.family->name);
    }
    if (hints.family != nullptr && hints.address && !hints.family->has_address) {
        throw Error(Errc::NotSupported, "{} readers have no bus address", hints.family->name);
    }
    if (hints.family != nullptr && !hints.allow_framing_of(*hints.family)) {
        throw Error(Errc::NotSupported, "{} readers have no framing '{}'", hints.family->name, hints.framing);
    }
}

}  // namespace

bool Hints::allow_framing_of(const Family& other) const {
    return framing.empty() || std::ranges::count(other.framings, framing) > 0;
}

std::vector<Param> PortRequest::params() {
    std::vector<std::string> drivers;
    std::set<std::string> framings;
    for (const Family& family : families()) {
        drivers.emplace_back(family.name);
        for (const std::string_view framing : family.framings) {
            framings.emplace(framing);
        }
    }
    return {
        Param::text("name", longest_id, "The reader's ID"),
        Param::choice("driver", std::move(drivers), "The reader's family"),
        Param::integer("baud", 1200, 1'500'000, "", "Baud rate"),
        Param::choice("parity", {"none", "even", "odd"}, "Parity"),
        Param::integer("data-bits", 7, 8, "", "Data bits"),
        Param::integer("stop-bits", 1, 2, "", "Stop bits"),
        Param::integer("address", 0, 255, "", "The reader's bus address"),
        Param::choice("framing", {framings.begin(), framings.end()}, "How the reader frames its messages"),
    };
}

PortRequest PortRequest::from(std::string port, const Values& options) {
    PortRequest request{std::move(port),
                        value_or(options, "name", "").text(),
                        {.family = find_family(value_or(options, "driver", "").text()),
                         .baud = optional_integer<std::uint32_t>(options, "baud"),
                         .parity = parse_parity(value_or(options, "parity", "").text()),
                         .data_bits = optional_integer<std::uint8_t>(options, "data-bits"),
                         .stop_bits = optional_integer<std::uint8_t>(options, "stop-bits"),
                         .address = optional_integer<std::uint8_t>(options, "address"),
                         .framing = value_or(options, "framing", "").text()}};
    if (options.contains("name")) {
        check_name(request.name);
    }
    check_hints(request.port, request.hints);
    return request;
}

Values PortRequest::options() const {
    Values options;
    const auto put = [&](const char* key, const auto& value) {
        if (value) {
            options[key] = *value;
        }
    };
    put("name", name.empty() ? std::nullopt : std::optional(name));
    put("driver", hints.family != nullptr ? std::optional(hints.family->name) : std::nullopt);
    put("baud", hints.baud);
    put("parity", hints.parity ? std::optional(name_of(*hints.parity)) : std::nullopt);
    put("data-bits", hints.data_bits);
    put("stop-bits", hints.stop_bits);
    put("address", hints.address);
    put("framing", hints.framing.empty() ? std::nullopt : std::optional(hints.framing));
    return options;
}

bool Contact::agrees_with(const Hints& hints) const {
    const auto is = [](const auto& hint, const auto& fact) { return !hint || hint == fact; };
    return is(hints.family, family) && is(hints.address, address) && hints.framing.empty() &&
           (!line || (is(hints.baud, line->baud) && is(hints.parity, line->parity) &&
                      is(hints.data_bits, line->data_bits) && is(hints.stop_bits, line->stop_bits)));
}

void check_port_name(const std::string& port) {
    if (TcpAddress::is_one(port)) {
        TcpAddress::parse(port);
    } else if (!port.starts_with('/') || port.size() >= PATH_MAX || printable(port) != port) {
        throw Error(Errc::InvalidArgument, "the port {} is neither a path such as /dev/ttyUSB0 nor tcp://host:port",
                    quote(port));
    }
}

}  // namespace rfidd
