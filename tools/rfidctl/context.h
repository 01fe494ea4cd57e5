#pragma once

#include "tools/rfidctl/arguments.h"
#include "tools/rfidctl/bus.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {

struct ReaderInfo {
    std::string path;
    Values properties;  ///< Of all its interfaces, which share no name.

    const std::string& text(const std::string& property) const { return properties.at(property).text(); }
    const std::string& id() const { return text("Id"); }
    bool is_called(std::string_view name) const { return id() == name || (text("Port") == name && !name.empty()); }
};

/// What a command works with. It connects to the bus only when asked, so usage errors need no daemon.
class Context {
public:
    explicit Context(Arguments arguments) : arguments_(std::move(arguments)) {}

    const Arguments& arguments() const { return arguments_; }
    bool wants_json() const { return arguments_.has("--json"); }
    /// How to call this program in advice, so that it reaches the same daemon.
    std::string program() const { return arguments_.has("--session") ? "rfidctl --session" : "rfidctl"; }

    Bus& bus();
    std::vector<ReaderInfo> readers();
    /// Those that should be there and are not. They have no path, and only Id, Port, State and StateReason. One that
    /// has no ID goes by its serial number or port.
    std::vector<ReaderInfo> absent_readers();
    /// The one that --reader names, or the only one.
    const ReaderInfo& reader();
    /// Those that --reader names, with commas between them.
    std::vector<ReaderInfo> named_readers();
    bool can(std::string_view capability);
    /// Throws NotSupported, saying that the reader has no `what`.
    void require(std::string_view capability, std::string_view what);
    /// A call on the reader.
    Message call(std::string_view member, const std::vector<Argument>& arguments = {});

    /// With --json, prints `result` and says that it has.
    bool printed_json(const Value& result) const;
    bool printed_json(const Values& result) const;
    /// Prints `result` with --json, and else `sentence`.
    void report(const Values& result, std::string_view sentence) const;

private:
    ReaderInfo reader_called(const std::string& name, const std::vector<ReaderInfo>& all);
    /// Why that reader is missing, or any if `name` is empty. Empty if rfidd knows no reason.
    std::string explain_absence(const std::string& name);

    Arguments arguments_;
    std::optional<Bus> bus_;
    std::optional<ReaderInfo> reader_;
};

}  // namespace rfidd::ctl
