#pragma once

#include <map>

#include "drivers/common/contract/listener.h"
#include "drivers/common/link/link.h"
#include "drivers/indy/wire/frame.h"

namespace rfidd::indy {

/// The dialog with the reader's MAC firmware: getting in step, registers and commands.
class Exchange {
public:
    /// What came between a command's begin and end packets.
    struct Outcome {
        struct Tag {
            TagRead read;
            std::optional<Access> access;
        };
        std::vector<Tag> tags;
        std::uint32_t status = 0;
    };

    enum class Check {
        Changes,     ///< Read back the registers that had to be written.
        Everything,  ///< Read them all back: before anything that cannot be undone.
    };

    Exchange(Link& link, std::function<void()> on_noise) : link_(link), on_noise_(std::move(on_noise)) {}

    void receive(ByteView bytes);

    /// Ends whatever the reader is doing, in step or not. Gives whether it showed itself to be an Indy.
    Task<bool> interrupt(Duration patience);
    /// Gets in step with the reader's FIFO, and forgets what its registers hold.
    Task<> synchronise();
    Task<> soft_reset();

    Task<std::uint32_t> read(Reg reg);
    /// Empty if the reader does not say.
    Task<std::string> serial_number();
    /// Writes the registers that hold something else. A bad write is silent, so each is read back.
    Task<> apply(const Setup& setup, Check check = Check::Changes);
    /// For a register that cannot be read back.
    void write_blind(Reg reg, std::uint32_t value);
    /// The same, for any register. Gives the reader's error code.
    Task<std::uint32_t> write_raw(Reg reg, std::uint32_t value);

    /// Runs a command to its end. Nothing but `prologue` goes between the last register and the command.
    Task<Outcome> run(MacCommand command, Duration think, ByteView prologue = {});
    /// Runs a command whose tags go to `on_tag` as they come, for at most `dwell` or until `stop` holds. Noise costs
    /// only the packets that it hits. Gives the status.
    Task<std::uint32_t> stream(MacCommand command, Duration dwell, std::function<void(Outcome::Tag&)> on_tag,
                               std::function<bool()> stop);

private:
    void handle(Item& item);
    Task<bool> is_in_step();
    Task<bool> fill_fifo(Duration wait_for_each);
    Task<> transact(const Bytes& frames, const std::vector<RegisterValue>& expected);
    Task<> await_answers(std::size_t count);
    void start(MacCommand command, ByteView prologue);
    void check_undisturbed() const;

    Link& link_;
    std::function<void()> on_noise_;
    Decoder decoder_;
    AbortWatcher abort_watcher_;

    /// What the registers hold, by address and page.
    std::map<std::pair<Reg, std::uint8_t>, std::uint32_t> shadow_;
    bool shadow_in_doubt_ = false;

    // What has arrived since the last request.
    std::vector<RegisterValue> answers_;
    std::optional<std::string> serial_;
    std::optional<std::uint32_t> begun_;
    std::optional<std::uint32_t> ended_;
    std::vector<Outcome::Tag> tags_;
    bool complained_ = false;
    bool noisy_ = false;
    bool aborting_ = false;
    std::size_t bytes_received_ = 0;
    TimePoint abort_answered_;

    bool running_ = false;
    std::optional<MacCommand> streaming_;
    std::function<void(Outcome::Tag&)> on_tag_;
    std::size_t echoes_ = 0;
};

}  // namespace rfidd::indy
