#pragma once

#include <exception>
#include <functional>
#include <optional>

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/nur/codes.h"
#include "tools/rfidsim/nur/tally.h"

namespace rfidsim::nur {

/// The CRC of section 3.4.
std::uint16_t payload_crc(ByteView bytes, std::uint16_t start = 0xFFFF);

/// Header, payload and CRC.
Bytes make_frame(ByteView payload, std::uint16_t flags = 0);
/// The manual omits the status byte; real notifications have it.
Bytes make_notification(Notification code, Status status, ByteView data, std::uint16_t flags = 0);

/// A string after its length byte.
void append_string(Bytes& out, std::string_view text);

struct Request {
    Command command{};
    Bytes parameters;
    bool intact = true;  ///< false if its CRC is wrong
};

/// What a command comes to.
struct Reply {
    Status status = Status::Ok;
    Bytes data{};
    std::uint16_t flags = 0;
    Duration air_time{};  ///< how long the carrier is on before the reply leaves
    Answer answer = Answer::Other;
    std::function<void()> then{};  ///< done once the reply has left

    Bytes frame(Command command) const;
};

/// Ends a command with an error status.
struct Refusal : std::exception {
    explicit Refusal(Status why, Bytes detail = {}) : status(why), data(std::move(detail)) {}

    Status status;
    Bytes data;
};

inline void require(bool condition, Status otherwise) {
    if (!condition) {
        throw Refusal(otherwise);
    }
}

/// Finds requests in the host's bytes. Anything that is not a good header is skipped without an answer.
class Receiver {
public:
    Receiver(Board& board, Tally& tally) : board_(board), tally_(tally), patience_(board.clock) {}

    void feed(ByteView bytes);
    std::optional<Request> next();
    void clear();

private:
    void ignore(std::size_t count);

    Board& board_;
    Tally& tally_;
    Bytes pending_;
    Timer patience_;
};

/// The way of every frame to the host.
class Transmitter {
public:
    Transmitter(Port& port, Tally& tally) : port_(port), tally_(tally) {}

    void send(Bytes frame, Answer answer = Answer::Other);

private:
    Port& port_;
    Tally& tally_;
};

}  // namespace rfidsim::nur
