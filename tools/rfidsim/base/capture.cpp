#include "tools/rfidsim/base/capture.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include <fmt/core.h>

#include "tools/rfidsim/base/text.h"

namespace rfidsim {
namespace {

constexpr std::size_t largest_capture_mib = 64;

/// Only comments can hold more than ASCII, so a UTF-16 unit beyond it may as well become '?'.
std::string narrow_utf16(std::string_view content, bool big_endian) {
    std::string text;
    for (std::size_t at = 0; at + 1 < content.size(); at += 2) {
        const char high = content[big_endian ? at : at + 1];
        text += high == 0 ? content[big_endian ? at + 1 : at] : '?';
    }
    return text;
}

std::string decode_text(std::string_view content) {
    if (content.starts_with("\xEF\xBB\xBF")) {
        return std::string(content.substr(3));
    }
    if (content.starts_with("\xFF\xFE") || content.starts_with("\xFE\xFF")) {
        return narrow_utf16(content.substr(2), content[0] == '\xFE');
    }
    if (content.size() >= 2 && (content[0] == 0) != (content[1] == 0)) {
        return narrow_utf16(content, content[0] == 0);
    }
    return std::string(content);
}

CaptureFrame parse_frame_line(std::string_view line) {
    if (line[0] != '>' && line[0] != '<') {
        throw BadInput("a line must start with '>', '<' or '#', not " + quote(line.substr(0, 1)));
    }
    CaptureFrame frame{.from_host = line[0] == '>', .bytes = from_hex(line.substr(1, line.find('#') - 1))};
    if (frame.bytes.empty()) {
        throw BadInput("the frame has no bytes");
    }
    return frame;
}

}  // namespace

Capture parse_capture(std::string_view content, std::string_view origin) {
    const std::string text = decode_text(content) + "\n";
    Capture capture;
    CaptureCase current;
    std::size_t number = 0;
    for (const std::string_view line : split(text, '\n')) {
        ++number;
        const std::size_t start = line.find_first_not_of(" \t\r");
        if (start == std::string_view::npos) {
            if (!current.frames.empty()) {
                capture.push_back(std::move(current));
            }
            current = {};
        } else if (line[start] == '#') {
            const auto words = words_of(line.substr(start + 1));
            if (current.name.empty() && current.frames.empty() && !words.empty() && words[0].ends_with(':')) {
                current.name = words[0].substr(0, words[0].size() - 1);
            }
        } else {
            try {
                current.frames.push_back(parse_frame_line(line.substr(start)));
            } catch (const BadInput& error) {
                throw BadInput(fmt::format("{}:{}: {}", origin, number, error.what()));
            }
        }
    }
    if (capture.empty()) {
        throw BadInput(fmt::format("{}: holds no frames", origin));
    }
    return capture;
}

Capture load_capture(const std::string& path) {
    const auto close = [](std::FILE* stream) { std::fclose(stream); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
    std::string content;
    std::array<char, 65536> block{};
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
        content.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
        if (content.size() > largest_capture_mib << 20) {
            throw BadInput(fmt::format("{}: larger than {} MiB", path, largest_capture_mib));
        }
    }
    if (!file || std::ferror(file.get()) != 0) {
        throw BadInput(fmt::format("{}: {}", path, std::strerror(errno)));
    }
    return parse_capture(content, path);
}

}  // namespace rfidsim
