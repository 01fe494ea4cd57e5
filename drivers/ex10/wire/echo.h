#pragma once

#include "base/bytes.h"

namespace rfidd::ex10 {

/// Takes out what a two-wire RS-485 line hands back of a request. Some requests are byte for byte their own reply, so
/// whether the line echoes is learnt beforehand, from requests for the version.
class Echo {
public:
    void expect(ByteView sent) {
        matched_ = 0;
        awaited_.clear();
        if (learning_ || heard_) {
            awaited_.assign(sent.begin(), sent.end());
        }
    }

    /// Gives `pass` the bytes that are no echo. Until the first echo has been heard, that is all of them.
    void push(std::uint8_t byte, const auto& pass) {
        const bool holds_back = heard_;
        if (matched_ > 0 && byte != awaited_[matched_]) {
            for (const std::uint8_t held : ByteView(awaited_).first(holds_back ? matched_ : 0)) {
                pass(held);
            }
            matched_ = 0;
        }
        const bool fits = !awaited_.empty() && byte == awaited_[matched_];
        if (fits && ++matched_ == awaited_.size()) {
            heard_ = true;
            expect({});
        }
        if (!fits || !holds_back) {
            pass(byte);
        }
    }

    void stop_learning() { learning_ = false; }
    bool was_heard() const { return heard_; }

private:
    Bytes awaited_;
    std::size_t matched_ = 0;
    bool learning_ = true;
    bool heard_ = false;
};

}  // namespace rfidd::ex10
