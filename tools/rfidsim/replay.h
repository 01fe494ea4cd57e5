#pragma once

#include <map>
#include <set>

#include "tools/rfidsim/base/capture.h"
#include "tools/rfidsim/family.h"

namespace rfidsim {

/// A reader that answers with the frames of a capture, and leaves all else to a fallback reader if it has one.
class Replay : public Reader {
public:
    Replay(Board& board, const Capture& capture, std::unique_ptr<Reader> fallback);

    void receive(ByteView bytes) override;
    void reboot() override;
    ReaderStatus status() const override;

    void drained() override { fallback_->drained(); }
    void connected() override { fallback_->connected(); }
    void disconnected() override;
    void board_changed() override { fallback_->board_changed(); }
    std::optional<std::string> get(std::string_view key) const override { return fallback_->get(key); }
    bool set(std::string_view key, std::string_view value) override { return fallback_->set(key, value); }
    std::vector<Switch> switches() const override { return fallback_->switches(); }
    std::vector<std::string> refusable() const override { return fallback_->refusable(); }
    void input(unsigned pin, bool level) override { fallback_->input(pin, level); }
    void overflow() override { fallback_->overflow(); }

private:
    using Frames = std::vector<Bytes>;

    /// The answers that followed each occurrence of one request.
    struct Occurrences {
        std::vector<Frames> answers;
        std::size_t used = 0;
    };

    bool answer_if_recorded();
    bool starts_a_request(std::string_view bytes) const;
    void pass_on(std::size_t count);
    void give_up(std::size_t count);

    Board& board_;
    bool has_fallback_;
    std::unique_ptr<Reader> fallback_;
    Frames greeting_;
    std::map<std::string, Occurrences, std::less<>> requests_;
    std::set<std::size_t, std::greater<>> request_sizes_;

    /// The last bytes received, for as long as they could be the start of a recorded request.
    std::string undecided_;
    Timer patience_;
    std::uint64_t unmatched_ = 0;
};

}  // namespace rfidsim
