#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/base/clock.h"
#include "tools/rfidsim/base/text.h"
#include "tools/rfidsim/gen2/field.h"

// All that a reader family sees of the simulator. A family is a state machine with no I/O of its own: bytes come in
// through Reader::receive(), go out through Port::send(), and time passes on Board::clock.
namespace rfidsim {

enum class Parity { None, Even, Odd };

struct Line {
    std::uint32_t baud = 115200;
    Parity parity = Parity::None;

    bool operator==(const Line&) const = default;
};

/// Marks the frame that reports on a tag command, so that a fault with `on=` can find it.
enum class Answer { Other, Write, Lock, Kill };

/// A TCP connection that the reader made. Destroying it closes it, and is allowed inside its handlers.
class Connection {
public:
    struct Handlers {
        std::function<void()> connected;
        std::function<void(ByteView)> received;
        std::function<void()> closed;  ///< also if it was refused; nothing follows
    };

    virtual ~Connection() = default;
    virtual void send(ByteView bytes) = 0;
};

/// The reader's way to the host. No call leads back into the Reader before it returns.
class Port {
public:
    virtual ~Port() = default;

    virtual bool is_tcp() const = 0;
    /// Queues one whole frame, the unit on which `fault cut`, `lose`, `late` and `repeat` act. It leaves at the line
    /// settings of this moment, so a reader can answer and then change Board::line.
    virtual void send(Bytes frame, Answer answer = Answer::Other) = 0;
    /// Whether output is piling up. A stream then waits for Reader::drained(); an answer is sent regardless.
    virtual bool congested() const = 0;
    /// Once the queued output has left, the device vanishes for that long: a pty is closed and a new one takes its
    /// link, as when USB enumerates again; a TCP connection is closed.
    virtual void vanish(Duration absence) = 0;
    /// As a USB device does, makes every speed and parity of the host suit the reader.
    virtual void ignore_line(bool ignore) = 0;
    /// Connects to that port of 127.0.0.1, the only host the simulator ever calls.
    virtual std::unique_ptr<Connection> dial(std::uint16_t port, Connection::Handlers handlers) = 0;
};

/// The part of `status` that the reader counts.
struct Counters {
    std::uint64_t frames = 0;        ///< good frames from the host
    std::uint64_t bad_frames = 0;    ///< frames refused for their form or checksum
    std::uint64_t overlaps = 0;      ///< requests that came while it could not take one
    std::uint64_t reads_sent = 0;    ///< tag reads reported to the host
    std::uint64_t flash_writes = 0;  ///< writes to its non-volatile memory
    std::uint64_t reboots = 0;       ///< for any cause
};

/// The hardware around a reader's firmware. It outlives the Reader.
struct Board {
    Clock& clock;
    gen2::Field& field;
    Port& port;

    // The settings in force. The reader assigns to them when the host changes them.
    Line line{};
    unsigned address = 0;
    std::string serial{};

    bool paced = true;
    unsigned read_rate = 300;    ///< tag reads a second; 0 for no limit
    bool antenna_fault = false;  ///< every antenna is disconnected
    bool overheated = false;

    /// Those of Reader::refusable() that the firmware lacks. Reader::board_changed() follows a change.
    std::set<std::string, std::less<>> refused{};

    Counters counters{};

    /// Whether to answer that command or register as the firmware answers one that it does not know.
    bool refuses(std::string_view name) const { return refused.contains(name); }
    /// How long to take over something that takes a real reader `real`: next to nothing with --no-pace.
    Duration work_time(Duration real) const { return paced ? real : std::min<Duration>(real, 10us); }
    /// How long one tag takes in an inventory.
    Duration read_time() const { return read_rate == 0 ? Duration(1us) : Duration(1s) / read_rate; }
    /// The pause between two rounds of a stream, which keeps it from spinning.
    Duration round_gap() const { return paced ? 4ms : 1ms; }
};

struct ReaderStatus {
    bool inventory = false;  ///< reading tags by itself, or polled in the last 300 ms
    bool rf = false;
    double power_dbm = 0;
    /// Everything a host could have altered, in any fixed form, without error registers and counters. `status` shows
    /// a hash of this and of the Board's line and address.
    Bytes config{};
    KeyValues extra{};
};

/// A key of Reader::set() that turns one guess about the firmware.
struct Switch {
    std::string key;
    std::vector<std::string> values;  ///< those worth testing, the default first
};

/// A reader's firmware. It is made in the state of one that has been on for a while, and sends nothing unasked then.
class Reader {
public:
    virtual ~Reader() = default;

    /// Bytes from the host, in pieces of any size.
    virtual void receive(ByteView bytes) = 0;
    /// The power was cut and is back. The reader counts this in Counters::reboots, like a restart of its own.
    virtual void reboot() = 0;
    virtual ReaderStatus status() const = 0;

    /// The port is no longer congested.
    virtual void drained() {}
    /// A TCP client has come or gone. A serial reader cannot tell when its host opens the port.
    virtual void connected() {}
    virtual void disconnected() {}
    /// The user has changed the Board: line, address, serial number, read rate or a fault. A reader that keeps its
    /// line or address in a configuration memory copies them there.
    virtual void board_changed() {}

    // Control commands. A bad value throws BadInput.

    /// Empty if the key is unknown.
    virtual std::optional<std::string> get(std::string_view /*key*/) const { return std::nullopt; }
    /// False if the key is unknown.
    virtual bool set(std::string_view /*key*/, std::string_view /*value*/) { return false; }
    /// Any mixture of their values must be a reader that could exist, with the same tags in view.
    virtual std::vector<Switch> switches() const { return {}; }
    /// Every name that it asks Board::refuses() about: hex codes in upper case, such as "29", "66:10" or "cfg:4".
    virtual std::vector<std::string> refusable() const { return {}; }
    /// Pins count from 1.
    virtual void input(unsigned /*pin*/, bool /*level*/) { throw BadInput("this reader has no inputs"); }
    /// Its tag buffer overflows.
    virtual void overflow() { throw BadInput("this reader has no tag buffer that could overflow"); }
};

struct Family {
    std::string_view name;
    std::string_view description;

    // Factory settings. The Board holds them, or what the options say instead, when make() is called.
    Line line{};
    unsigned address = 0;
    std::string_view serial{};

    /// Keys of gen2::Tag::custom with their first values. `add` accepts them too.
    std::map<std::string, std::string> custom_tag_state{};

    /// Throws BadInput if the reader cannot have the Board's settings.
    std::unique_ptr<Reader> (*make)(Board& board) = nullptr;
};

}  // namespace rfidsim
