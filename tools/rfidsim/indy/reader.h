#pragma once

#include <deque>
#include <map>

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/indy/tag_command.h"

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

private:
    /// All that a restart forgets.
    struct Ram {
        Registers registers;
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
    void complain();
    void set_error(MacError error);

    void start_command(Command command, gen2::Password password);
    MacError run_short_command(Command command);
    void start_tag_command(Command command, std::optional<Access> access);
    void end_command(MacError status);
    void tag_command_finished(MacError status);
    void abort();
    void set_streaming(bool on);

    Duration uptime() const { return board_.clock.now() - booted_; }
    bool inventorying() const { return running_ && running_->is_inventory(); }
    Reg register_named(std::string_view key) const;
    double power_dbm() const;

    Board& board_;
    Ram ram_;
    std::map<std::uint32_t, std::uint32_t> oem_memory_;
    Time booted_ = -1h;
    std::optional<TagCommand> running_;
    Timer resting_;
    Timer polled_;
    std::uint64_t register_writes_ = 0;

    Measurements measurements_;
    std::chrono::milliseconds abort_rest_{};
    bool abort_end_packet_ = false;
    bool pass_end_packets_ = false;
};

}  // namespace rfidsim::indy
