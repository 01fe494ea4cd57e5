#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/base/clock.h"

namespace rfidsim::gen2 {

// Numbers are those on the air, so that a field of a request can be cast once its range is checked.
enum class Bank : std::uint8_t { Reserved, Epc, Tid, User };
enum class Session : std::uint8_t { S0, S1, S2, S3 };
enum class Flag : std::uint8_t { A, B };

/// In the order of the Lock command's payload, from its high end.
enum class Area : std::uint8_t { KillPassword, AccessPassword, Epc, Tid, User };
/// An area's two lock bits.
enum class Lock : std::uint8_t { Unlocked, Permaunlocked, Locked, Permalocked };
using Locks = std::array<Lock, 5>;

enum class Error : std::uint16_t {
    // The tag sends these codes (Gen2 annex I).
    Other = 0x00,
    MemoryOverrun = 0x03,
    MemoryLocked = 0x04,
    InsufficientPower = 0x0B,
    NonSpecific = 0x0F,
    // With these it falls silent.
    WrongPassword = 0x100,
    NoReply,  ///< it has left, or ignores the command outside the secured state
};

/// The code that the tag sent, if it sent one.
inline std::optional<std::uint8_t> tag_code(Error error) {
    return error < Error::WrongPassword ? std::optional(static_cast<std::uint8_t>(error)) : std::nullopt;
}

struct Outcome {
    std::optional<Error> error{};
    std::size_t words = 0;  ///< written, also when an error followed
    Bytes data{};           ///< read

    bool ok() const { return !error; }
};

/// What the reader sends in an Access command; empty if it sends none.
using Password = std::optional<std::uint32_t>;

/// For readers that take a zero password to mean none.
inline Password unless_zero(std::uint32_t password) {
    return password != 0 ? Password(password) : std::nullopt;
}

/// The CRC-16 that follows PC and EPC.
std::uint16_t crc16(ByteView bytes);

/// What a tag holds when it is made.
struct TagSpec {
    std::string name;
    Bytes epc;
    std::optional<std::uint16_t> pc;  ///< default: the EPC's length and nothing else
    Bytes tid;
    Bytes user = Bytes(64);
    std::uint32_t access = 0;
    std::uint32_t kill = 0;
    Locks locks{Lock::Unlocked, Lock::Unlocked, Lock::Unlocked, Lock::Permalocked, Lock::Unlocked};
    std::uint32_t antennas = 1;      ///< bit 0 is antenna 1
    double rssi = -50;               ///< dBm
    bool weak = false;               ///< has too little power to write, lock or kill
    bool worn = false;               ///< confirms a write, but the lowest bit of each word stays 0
    std::optional<unsigned> miss{};  ///< overrides Conditions::miss
    std::map<std::string, std::string> custom;
};

/// Whether an antenna, counted from 1, is in a mask like TagSpec::antennas.
inline bool includes(std::uint32_t antennas, unsigned antenna) {
    return antenna >= 1 && antenna <= 32 && (antennas >> (antenna - 1) & 1) != 0;
}

/// Decides from moment to moment which antennas reach a tag, and how well.
class Motion {
public:
    struct Reception {
        std::uint32_t antennas = 0;
        double rssi = -120;
    };

    virtual ~Motion() = default;
    /// A new attempt to reach the tag begins.
    virtual void fade() = 0;
    /// The RSSI is that at `antenna`, if it is one of those that reach the tag.
    virtual Reception reception(unsigned antenna) const = 0;
};

/// One tag. Addresses and counts are in 16-bit words; data is in air order.
class Tag {
public:
    static constexpr std::size_t max_epc_words = 31;
    static constexpr std::size_t permalock_block_words = 4;

    struct Counters {
        std::size_t words_written = 0;
        std::size_t lock_commands = 0;
        std::size_t kill_commands = 0;
    };

    explicit Tag(TagSpec spec);

    const std::string& name() const { return name_; }
    double rssi() const { return rssi_; }
    bool killed() const { return killed_; }
    /// Whether it lives and that antenna, counted from 1, reaches it.
    bool hears(unsigned antenna) const;
    std::uint32_t antennas() const { return antennas_; }

    std::uint16_t pc() const;
    Bytes epc() const;
    std::uint16_t crc() const;
    /// PC, EPC and CRC, as it answers an ACK.
    Bytes reply() const;
    /// A whole bank, whatever its locks.
    const Bytes& memory(Bank bank) const { return banks_.at(static_cast<std::size_t>(bank)); }
    std::uint32_t kill_password() const;
    std::uint32_t access_password() const;
    Lock lock_of(Area area) const { return locks_.at(static_cast<std::size_t>(area)); }
    const Counters& counters() const { return counters_; }

    /// The check before a command that needs the secured state, such as a chip maker's own.
    Outcome secure(Password password) const;
    /// A count of 0 reads to the end of the bank, or in the EPC bank to the end of the EPC.
    Outcome read(Bank bank, std::size_t address, std::size_t count, Password password) const;
    /// One Write for each word, up to the first that fails.
    Outcome write(Bank bank, std::size_t address, ByteView data, Password password);
    /// Writes nothing if one of the words is locked or missing.
    Outcome block_write(Bank bank, std::size_t address, ByteView data, Password password);
    Outcome block_erase(Bank bank, std::size_t address, std::size_t count, Password password);
    /// The two 10-bit halves of the Lock payload; bits 9:8 are the kill password's.
    Outcome lock(std::uint16_t mask, std::uint16_t action, Password password);
    Outcome kill(std::uint32_t password);
    /// `pointer` and `range` count groups of 16 blocks. The high bit of a mask's first byte is the lowest block.
    Outcome block_permalock(Bank bank, std::size_t pointer, ByteView mask, Password password);
    Outcome read_permalocks(Bank bank, std::size_t pointer, std::size_t range, Password password) const;

    /// It leaves the field once that many more words are written. Empty ends the fault.
    void leave_after(std::optional<std::size_t> words) { words_until_leaving_ = words; }

    /// State that only a family knows, such as an EAS bit. `show` prints it, so values have no spaces.
    std::map<std::string, std::string> custom;

private:
    friend class Field;

    std::optional<Error> admit(Password password) const;
    bool secured(Password password) const { return password || access_password() == 0; }
    bool locked(Area area, Password password) const;
    std::optional<Error> check_write(Bank bank, std::size_t address, Password password) const;
    std::optional<Error> check_permalock(Bank bank, std::size_t pointer, Password password) const;
    void store(Bank bank, std::size_t address, ByteView data);
    void leave_if_due();
    void follow_motion(unsigned antenna);

    void set_powered(bool powered, Time now, Duration s0_persistence);
    Flag flag(Session session, Time now) const;
    void set_flag(Session session, Flag flag, Time now);

    std::string name_;
    std::array<Bytes, 4> banks_;
    Locks locks_;
    std::vector<bool> permalocked_blocks_;
    bool umi_fixed_ = false;
    bool killed_ = false;
    Counters counters_;
    bool changed_ = false;  ///< since Field::take_changes()

    std::uint32_t antennas_;
    double rssi_;
    std::shared_ptr<Motion> motion_;  ///< if set, the two above follow it
    bool weak_;
    bool worn_;
    std::optional<unsigned> miss_;
    std::optional<std::size_t> words_until_leaving_;

    std::array<Flag, 4> flags_{};
    bool selected_ = false;
    Time s1_set_at_{};
    std::optional<Time> unpowered_since_ = Time{};

    std::uint64_t arrival_ = 0;  ///< higher for a tag that was added later
    bool generated_ = false;
    std::size_t reads_of_epc_ = 0;
};

/// A reader may keep one across a timer: a tag that was removed meanwhile answers nothing.
using TagPtr = std::shared_ptr<Tag>;

}  // namespace rfidsim::gen2
