#include "tests/support/capture.h"

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace rfidd::test {
namespace {

std::vector<Bytes> frames_from(const CaptureCase& recorded, bool host) {
    std::vector<Bytes> result;
    for (const auto& frame : recorded.frames) {
        if (frame.from_host == host) {
            result.push_back(frame.bytes);
        }
    }
    return result;
}

}  // namespace

std::vector<Bytes> CaptureCase::requests() const {
    return frames_from(*this, true);
}

std::vector<Bytes> CaptureCase::replies() const {
    return frames_from(*this, false);
}

std::optional<Capture> Capture::load(const std::string& path) {
    std::ifstream file(path);
    if (!file) {
        return std::nullopt;
    }
    Capture capture;
    capture.cases_.emplace_back();
    for (std::string line; std::getline(file, line);) {
        CaptureCase& current = capture.cases_.back();
        if (line.empty()) {
            capture.cases_.emplace_back();
        } else if (line[0] != '#') {
            current.frames.push_back({line[0] == '>', parse_hex(line.substr(1, line.find('#') - 1))});
        } else if (current.id.empty() && line.size() > 2) {
            current.id = line.substr(2, line.find_first_of(": ", 2) - 2);
        }
    }
    std::erase_if(capture.cases_, [](const CaptureCase& recorded) { return recorded.frames.empty(); });
    return capture;
}

const CaptureCase& Capture::at(std::string_view id) const {
    const auto found = std::ranges::find(cases_, id, &CaptureCase::id);
    if (found == cases_.end()) {
        throw std::out_of_range("the recording has no case " + std::string(id));
    }
    return *found;
}

}  // namespace rfidd::test
