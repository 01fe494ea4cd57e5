#pragma once

#include <deque>
#include <map>

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/indy/tag_command.h"
#include "tools/rfidsim/keys.h"

namespace rfidsim::indy {

// The first two bytes of a frame, as they come.
enum class FrameKind : std::uint16_t {
    Read = 0x0000,
    Write = 0x0100,
    Cancel = 0x4001,
    SoftReset = 0x4002,
    Abort = 0x4003,
    Pause = 0x4004,
    Resume = 0x4005,
    BootLoader = 0x4007,
    SerialNumber = 0xC006,
};

// Their names in `refuse`.
std::string name_of(Reg reg);
std::string name_of(Command command);
std::string name_of(FrameKind kind);

/// Frames and commands are in reader.cpp; `status`, `get` and `set` are in family.cpp.
class IndyReader : public Reader {
public:
    explicit IndyReader(Board& board) : board_(board), resting_(board.clock), polled_(board.clock) {}

    void receive(ByteView bytes) override;
    void reboot() override;
    ReaderStatus status() const override;
    void drained() override;
    std::optional<std::string> get(std::string_view key) const override;
    bool set(std::string_view key, std::string_view value) override;
    std::vector<Switch> switches() const override { return keys_.switches(); }
    std::vector<std::string> refusable() const override;

private:
    /// All that a restart forgets, beside the registers.
    struct Ram {
        Bytes fifo;
        std::deque<Bytes> queued;
        /// The access password counts only if no other write has followed it (manual 5.6).
        bool password_is_fresh = false;
        bool in_boot_loader = false;
        std::uint32_t fixed_khz = 0;
        std::uint32_t profile = 1;
        std::uint32_t power_mode = 0;
    };

    void take_frame(Bytes frame);
    void obey_control(FrameKind kind);
    void obey(ByteView frame);
    void read_register(Reg reg);
    void write_register(Reg reg, std::uint32_t value);
    void answer_read(Reg reg, std::uint32_t value);
    void complain();
    void refuse_control();
    void set_error(MacError error);

    void refuse_command(Command command);
    void start_command(Command command, gen2::Password password);
    MacError run_short_command(Command command);
    void start_tag_command(Command command, std::optional<Access> access);
    void end_command(MacError status);
    void tag_command_finished(MacError status);
    void cancel();
    void soft_reset();
    void abort();
    void set_streaming(bool on);

    Duration uptime() const { return board_.clock.now() - booted_; }
    bool inventorying() const { return running_ && running_->is_inventory(); }
    Reg register_named(std::string_view key) const;
    double power_dbm() const;
    Keys make_keys();

    Board& board_;
    Quirks quirks_;
    Registers registers_{quirks_};
    Ram ram_;
    std::map<std::uint32_t, std::uint32_t> oem_memory_;
    Time booted_ = -1h;
    std::optional<TagCommand> running_;
    Timer resting_;
    Timer polled_;
    std::uint64_t register_writes_ = 0;
    std::optional<Reg> last_written_;
    std::uint64_t empty_selects_ = 0;
    Keys keys_ = make_keys();
};

}  // namespace rfidsim::indy
