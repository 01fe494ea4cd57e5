#pragma once

#include <deque>
#include <map>
#include <set>

#include "tools/rfidsim/base/capture.h"
#include "tools/rfidsim/family.h"
#include "tools/rfidsim/occurrences.h"

namespace rfidsim {

/// The reader that plays `capture` best. A trace of rfidd names its family in its first comment.
std::unique_ptr<Reader> make_replay(Board& board, Capture capture, std::unique_ptr<Reader> fallback);

/// A reader that answers with the frames of a capture, and leaves all else to a fallback reader if it has one.
///
/// What a request means can depend on those before it, and the host need not keep to the recorded order. So of several
/// occurrences it takes the one whose predecessors are most like the requests that it has just had. A capture with a
/// fallback is only a part of the dialog, and is played in its own order.
class Replay : public Reader {
public:
    /// Whether a request changes the answers to others until the next of its kind, however many come between.
    using SetsMode = bool (*)(ByteView request);

    Replay(Board& board, const Capture& capture, std::unique_ptr<Reader> fallback, SetsMode sets_mode = nullptr);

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

    struct Exchange {
        const Occurrences* request = nullptr;
        const Occurrences* mode = nullptr;  ///< The last request to set one, this included.
        Frames answer;
    };

    const Frames& answer_to(Occurrences& request);
    std::size_t shared_history(std::size_t exchange) const;
    bool answer_if_recorded();
    bool starts_a_request(std::string_view bytes) const;
    void pass_on(std::size_t count);
    void give_up(std::size_t count);

    Board& board_;
    bool has_fallback_;
    std::unique_ptr<Reader> fallback_;
    Frames greeting_;
    std::map<std::string, Occurrences, std::less<>> requests_;
    std::vector<Exchange> exchanges_;
    std::deque<const Occurrences*> history_;  ///< The latest first.
    const Occurrences* mode_ = nullptr;
    std::set<std::size_t, std::greater<>> request_sizes_;

    /// The last bytes received, for as long as they could be the start of a recorded request.
    std::string undecided_;
    Timer patience_;
    std::uint64_t unmatched_ = 0;
};

}  // namespace rfidsim
