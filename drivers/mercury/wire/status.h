#pragma once

#include <string>

#include "drivers/common/contract/status.h"
#include "drivers/mercury/wire/frame.h"

namespace rfidd::mercury {

struct Reply {
    Status status = Status::Ok;
    Bytes data;
    std::string request;  ///< As `quoted` gives it.

    bool ok() const { return status == Status::Ok; }
    /// Whether the module lacks the command, or this form of it.
    bool is_refusal() const { return std::to_underlying(status) >> 8U == 0x01; }
    /// Throws `error` unless it is ok.
    const Bytes& value() const;
    Error error() const;
};

Meaning meaning_of(Status status);
Error restart_error();
/// For an error. It has no password and no data of a tag.
std::string quoted(const Request& request);

}  // namespace rfidd::mercury
