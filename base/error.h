#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <fmt/core.h>

namespace rfidd {

/// The causes of failure. Each is a D-Bus error of the same name.
enum class Errc {
    InvalidArgument,
    NotSupported,
    NotAuthorized,
    NoReader,
    Busy,
    Gone,
    Timeout,
    Protocol,
    ReaderFault,
    NoTag,
    Ambiguous,
    WrongPassword,
    MemoryLocked,
    MemoryOverrun,
    InsufficientPower,
    TagFailed,
    PartialWrite,
    VerifyFailed,
    Uncertain,
    BadImage,
};

std::string_view name_of(Errc code);

/// The one error type, from the wire to the bus. Its message says what happened and what to try.
class Error : public std::runtime_error {
public:
    template <typename... Args>
    Error(Errc code, fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)), code_(code) {}

    Errc code() const { return code_; }

    /// Whether host and reader may now be out of step.
    bool disturbs_line() const {
        return !in_step_ && (code_ == Errc::Timeout || code_ == Errc::Protocol || code_ == Errc::Gone);
    }
    /// The same error, for one that arose between two exchanges and so says nothing about the line.
    Error in_step() const;
    bool is_in_step() const { return in_step_; }
    /// The same error, with what had been done before it.
    Error after(std::string_view progress) const;

private:
    Errc code_;
    bool in_step_ = false;
};

/// The system's wording for an errno value.
std::string describe_errno(int number);

}  // namespace rfidd
