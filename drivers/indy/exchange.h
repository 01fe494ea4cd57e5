#pragma once

#include <map>
#include <set>

#include "drivers/common/contract/listener.h"
#include "drivers/common/link/link.h"
#include "drivers/indy/guesses.h"
#include "drivers/indy/wire/frame.h"

namespace rfidd::indy {

inline constexpr std::string_view soft_reset_frame = "the control frame 40 02 (a restart)";
inline constexpr std::string_view cancel_frame = "the control frame 40 01 (a prompt end to an inventory)";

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
        std::chrono::milliseconds time{};  ///< By the reader's clock.
    };

    enum class Check {
        Changes,     ///< Read back the registers that had to be written.
        Everything,  ///< Read them all back: before anything that cannot be undone.
    };

    Exchange(Link& link, Observations& observations, std::function<void()> on_noise)
        : link_(link), observations_(observations), on_noise_(std::move(on_noise)) {}

    void receive(ByteView bytes);

    /// Ends whatever the reader is doing, in step or not. Gives whether it showed itself to be an Indy.
    Task<bool> interrupt(Duration patience);
    /// Gets in step with the reader's FIFO, and forgets what its registers hold.
    Task<> synchronise();
    /// Throws NotSupported if the reader goes on as it was.
    Task<> soft_reset();

    /// Throws InvalidArgument if the reader refuses.
    Task<std::uint32_t> read(Reg reg);
    /// For a register that the driver can do without. Nothing if the reader refuses, or has done so before.
    Task<std::optional<std::uint32_t>> read_nice(Reg reg);
    /// Empty if the reader does not say.
    Task<std::string> serial_number();
    /// Writes the registers that hold something else. A bad write is silent, so each is read back. Leaves
    /// out what the reader refuses if that will do, and else throws.
    Task<> apply(const Setup& setup, Check check = Check::Changes);
    /// The same, for a setup that depends on what the reader is known to refuse. It is made anew as that grows.
    Task<> apply_anew(std::function<Setup()> make);
    /// Why the reader does not take this, if that is known.
    const Error* refusal(const Assignment& assignment) const;
    /// For a value that the register takes, but a command then does not.
    void count_as_refused(const Assignment& assignment, const Error& cause);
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
    /// How the reader met one register access.
    struct Trial {
        std::optional<std::uint32_t> value;
        std::uint32_t error = 0;
        bool complained = false;

        std::string quoted(Reg reg) const;
        bool operator==(const Trial&) const = default;
    };
    /// A register to be read back.
    struct Expectation {
        Assignment assignment;
        bool was_written = false;
    };
    struct Batch {
        Builder frames;
        std::vector<Expectation> reads;
    };

    void handle(Item& item);
    Task<bool> is_in_step();
    Task<bool> fill_fifo(Duration wait_for_each);
    Task<Trial> try_out(Reg reg, Bytes writes);
    Task<bool> try_apply(Setup setup, Check check);
    bool holds(const Assignment& wanted) const;
    void put(Batch& batch, const Assignment& wanted);
    Task<bool> transact(Batch batch);
    void note_read_back(const Assignment& written, std::uint32_t value);
    Task<bool> explain(Assignment written);
    void forget(Reg reg);
    Task<bool> await_begin();
    Task<> cancel(TimePoint end_of_dwell);
    Error unfinished(MacCommand command) const;
    void start(MacCommand command, ByteView prologue);
    void check_undisturbed() const;

    Link& link_;
    Observations& observations_;
    std::function<void()> on_noise_;
    Decoder decoder_;
    AbortWatcher abort_watcher_;

    /// What the registers hold, by address and page.
    std::map<std::pair<Reg, std::uint8_t>, std::uint32_t> shadow_;
    bool shadow_in_doubt_ = false;

    // What the firmware has shown of its registers.
    std::set<Reg> answering_;
    std::set<Reg> write_only_;
    /// With no value, the whole register.
    std::map<std::pair<Reg, std::optional<std::uint32_t>>, Error> refusals_;

    // What has arrived since the last request.
    std::vector<RegisterValue> answers_;
    std::optional<std::string> serial_;
    std::optional<Begin> begun_;
    std::optional<End> ended_;
    std::vector<Outcome::Tag> tags_;
    std::size_t complaints_ = 0;
    bool cancelled_ = false;  ///< A cancel that came too late may still bring a complaint.
    bool noisy_ = false;
    bool aborting_ = false;
    std::size_t bytes_received_ = 0;
    TimePoint abort_answered_;

    bool running_ = false;
    std::optional<MacCommand> streaming_;
    std::function<void(Outcome::Tag&)> on_tag_;
    std::size_t echoes_ = 0;
    unsigned slow_cancels_ = 0;  ///< In a row.
};

}  // namespace rfidd::indy
