#pragma once

#include <map>

#include "tools/rfidsim/base/capture.h"
#include "tools/rfidsim/family.h"
#include "tools/rfidsim/occurrences.h"

namespace rfidsim {

/// Plays a trace of an Indy.
///
/// Its host writes only the registers that differ, many in one go, and then starts a command that is the same frame
/// for every tag. So the requests of a trace hardly recur, unless all calls come in the recorded order. This takes them
/// apart into frames, and answers each as it was answered when the registers were most like the present ones.
class RegisterReplay : public Reader {
public:
    RegisterReplay(Board& board, const Capture& capture);

    void receive(ByteView bytes) override;
    void reboot() override;
    ReaderStatus status() const override;

private:
    /// What the host has written.
    class Written {
    public:
        void take(ByteView frame);
        /// On the page that is selected.
        std::optional<std::uint32_t> at(std::uint16_t address) const;
        /// In the registers that both have.
        int differences_from(const Written& other) const;

    private:
        std::uint32_t page_of(std::uint16_t address) const;

        std::map<std::pair<std::uint16_t, std::uint32_t>, std::uint32_t> values_;
    };

    struct Exchange {
        Written registers;
        Bytes answer;
        bool is_after_abort = false;  ///< Before a host's first, a trace does not show what the registers hold.
    };

    void learn(ByteView request, ByteView answer);
    bool could_answer(const Exchange& exchange, ByteView frame) const;
    void play(const Bytes& frame);

    Board& board_;
    std::map<Bytes, Occurrences> frames_;
    std::vector<Exchange> exchanges_;
    std::optional<std::size_t> last_command_;  ///< While learning.
    Written registers_;
    Bytes fifo_;
    std::uint64_t unmatched_ = 0;
};

}  // namespace rfidsim
