#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "tools/rfidctl/stream.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

constexpr mode_t owner_only = S_IRUSR | S_IWUSR;

/// Never an existing file: someone else may have it open, or may have put a symlink in its place.
Descriptor create_private(const std::string& path) {
    Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, owner_only));
    if (!file) {
        throw misuse("cannot create {}: {}", quote(path), describe_errno(errno));
    }
    return file;
}

/// Copies whole lines, so that a capture never ends in half a frame.
class TraceCopier {
public:
    TraceCopier(int from, Descriptor to) : from_(from), to_(std::move(to)) { ::fcntl(from_, F_SETFL, O_NONBLOCK); }

    /// Takes what has come. False once rfidd has closed the pipe.
    bool copy() {
        std::array<char, 1 << 16> buffer{};  // All that a pipe holds.
        const ssize_t count = ::read(from_, buffer.data(), buffer.size());
        pending_.append(buffer.data(), std::max<ssize_t>(count, 0));
        const std::string lines = pending_.substr(0, pending_.rfind('\n') + 1);
        pending_.erase(0, lines.size());
        lines_ += std::ranges::count(lines, '\n');
        if (!to_) {
            print(lines);
        } else if (!write_all(to_.get(), lines)) {
            throw Failure("Failed", "cannot write the trace: " + describe_errno(errno));
        }
        return count != 0;
    }

    std::size_t lines() const { return lines_; }

private:
    int from_;
    Descriptor to_;  ///< None for standard output.
    std::string pending_;
    std::size_t lines_ = 0;
};

void trace(Context& context) {
    const std::string path = context.arguments().text("FILE");
    if (path == "-" && context.wants_json()) {
        throw misuse("a trace is not JSON; with --json, give a file");
    }
    Stream stream(context, {});
    const Message reply = context.call("Reader.Trace");
    const auto pipe = static_cast<int>(reply.integer());
    TraceCopier copier(pipe, path == "-" ? Descriptor() : create_private(path));
    tell(fmt::format("Tracing {}. Ctrl-C ends.\nPasswords and keys are in a trace in the clear: take care who gets it.",
                     context.reader().id()));
    for (bool is_last = false; !is_last;) {
        stream.next(never, pipe);
        is_last = stream.is_over();
        if (!copier.copy()) {
            throw Error(Errc::Gone, "the reader {} has gone away", context.reader().id());
        }
    }
    if (path != "-") {
        context.report({{"file", path}, {"lines", copier.lines()}},
                       fmt::format("Wrote {} to {}.", counted(copier.lines(), "line"), printable(path)));
    }
}

}  // namespace

Commands trace_commands() {
    return {{"trace",
             "Record the wire traffic, for 'rfidsim replay'",
             {Option::required("FILE", "A new file, or - for standard output"), Limit::duration_option()},
             trace}};
}

}  // namespace rfidd::ctl
