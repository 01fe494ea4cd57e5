#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"

namespace rfidd::test {

/// One case of a recording: the frames up to a blank line.
struct CaptureCase {
    struct Frame {
        bool from_host = false;
        Bytes bytes;
    };

    std::string id;  ///< What its first comment has before the colon: "A1".
    std::vector<Frame> frames;

    std::vector<Bytes> requests() const;
    std::vector<Bytes> replies() const;
};

class Capture {
public:
    /// Nothing if there is no such file, and the test is then to be skipped.
    static std::optional<Capture> load(const std::string& path);

    const std::vector<CaptureCase>& cases() const { return cases_; }
    /// Throws if there is no such case.
    const CaptureCase& at(std::string_view id) const;

private:
    std::vector<CaptureCase> cases_;
};

}  // namespace rfidd::test
