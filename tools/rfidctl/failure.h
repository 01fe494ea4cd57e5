#pragma once

#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/error.h"

namespace rfidd::ctl {

/// An error by its name on the bus, without the prefix. A later daemon may send names that Errc lacks.
class Failure : public std::runtime_error {
public:
    Failure(std::string name, const std::string& message) : std::runtime_error(message), name_(std::move(name)) {}

    const std::string& name() const { return name_; }
    /// The message without the advice, which follows on further lines.
    std::string cause() const { return {what(), std::strcspn(what(), "\n")}; }
    bool is(Errc code) const { return name_ == name_of(code); }
    /// Without the count with which an error of Tags.Apply begins.
    Failure without_steps() const {
        constexpr std::string_view lead = " steps were done, and then: ";
        const std::string message = what();
        const std::size_t place = message.find(lead);
        return {name_, message.substr(place == std::string::npos ? 0 : place + lead.size())};
    }

private:
    std::string name_;
};

/// The command line is wrong.
template <typename... Args>
Error misuse(fmt::format_string<Args...> format, Args&&... args) {
    return Error(Errc::InvalidArgument, format, std::forward<Args>(args)...);
}

/// The command has said all that it has to say, and ends with this status.
struct Exit : std::exception {
    explicit Exit(int code) : status(code) {}

    int status;
};

/// Nobody reads standard output any more, which ends a command without complaint.
struct OutputClosed : std::exception {};

}  // namespace rfidd::ctl
