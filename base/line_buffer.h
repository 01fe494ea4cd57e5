#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace rfidd {

/// Splits a stream into lines. However long a line is, and in however many pieces it comes, it is searched only once.
class LineBuffer {
public:
    void append(std::string_view piece) {
        text_.erase(0, taken_);
        searched_ -= std::exchange(taken_, 0);
        text_.append(piece);
    }

    /// The next whole line, without its newline. It lasts until `append`.
    std::optional<std::string_view> next() {
        const std::size_t end = text_.find('\n', searched_);
        if (end == std::string::npos) {
            searched_ = text_.size();
            return std::nullopt;
        }
        searched_ = end + 1;
        const std::size_t start = std::exchange(taken_, searched_);
        return std::string_view(text_).substr(start, end - start);
    }

private:
    std::string text_;
    std::size_t taken_ = 0;
    std::size_t searched_ = 0;
};

}  // namespace rfidd
