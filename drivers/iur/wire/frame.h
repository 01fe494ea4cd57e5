#pragma once

// The "advanced protocol" frame (manual 4.2), which is the same on RS232 and TCP.

#include <cstdint>
#include <functional>

#include "base/bytes.h"
#include "drivers/iur/wire/status.h"

namespace rfidd::iur {

/// The control byte.
enum class Op : std::uint8_t {
    ReadBuffer = 0x22,
    BufferInfo = 0x31,
    ClearBuffer = 0x32,
    InitializeBuffer = 0x33,
    DetectBaudRate = 0x52,
    ControllerReset = 0x63,
    SystemReset = 0x64,
    ReaderInfo = 0x66,
    RfReset = 0x69,
    RfOutput = 0x6A,
    Diagnostic = 0x6E,
    SetOutputEcho = 0x71,  ///< What Table 190 has in the reply to SetOutput. Other readers echo 72.
    SetOutput = 0x72,
    GetInput = 0x74,
    ReadConfig = 0x80,
    WriteConfig = 0x81,
    ResetConfig = 0x83,
    SetTimer = 0x85,
    GetTimer = 0x86,
    SetDate = 0x87,
    GetDate = 0x88,
    LockRegion = 0x8D,
    Login = 0xA0,
    WriteAesKey = 0xA3,
    WriteAccessKey = 0xAD,
    Host = 0xB0,
    EpcHost = 0xB3,
};

/// Every reader answers to it, with its own address.
inline constexpr std::uint8_t any_address = 0xFF;

struct Request {
    Op op{};
    Bytes data;
};

/// A frame from the reader. `data` is valid only during the decoder's call.
struct Frame {
    std::uint8_t address = 0;
    Op op{};
    Status status{};
    ByteView data;
};

std::uint16_t frame_crc(ByteView bytes);
Bytes encode(std::uint8_t address, const Request& request);

/// Finds the reader's frames in a stream.
///
/// Nothing is escaped, so a tag's memory can hold what looks like a frame. The frame that began first therefore has
/// the right to its bytes, until its CRC fails or `flush` says that no more will come.
class FrameDecoder {
public:
    static constexpr std::size_t longest_frame = 8192;

    struct Sink {
        std::function<void(const Frame&)> frame;
        std::function<void(Op)> damaged = [](Op) {};
        /// Bytes outside frames: noise, or the text of scan mode.
        std::function<void(ByteView)> other = [](ByteView) {};
    };

    explicit FrameDecoder(Sink sink);

    /// Two-wire RS-485 gives the host back what it sends. Some requests look just like their replies, so those are
    /// dropped only once the echo of one that is too short for a reply has shown that the line does this.
    void expect_echo(ByteView request);
    bool has_seen_echo() const { return has_seen_echo_; }

    void feed(ByteView bytes);
    /// The line has gone quiet: gives up on a cut frame, and delivers the good ones that came after it.
    void flush() { scan(true); }
    std::size_t pending() const { return buffer_.size(); }
    /// How many bytes the frame that has begun still lacks, as far as it has told.
    std::size_t missing() const;

private:
    void scan(bool final);

    Sink sink_;
    Bytes buffer_;
    Bytes echo_;
    bool has_seen_echo_ = false;
};

}  // namespace rfidd::iur
