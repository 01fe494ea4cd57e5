#pragma once

#include <functional>
#include <optional>
#include <string>

#include "drivers/common/link/link.h"
#include "drivers/ex10/guesses.h"
#include "drivers/ex10/wire/echo.h"
#include "drivers/ex10/wire/frame.h"

namespace rfidd::ex10 {

/// What it takes to reach the reader.
struct Contact {
    std::optional<LineSettings> line;  ///< Nothing on TCP.
    std::uint8_t address = factory_address;

    bool operator==(const Contact&) const = default;
};

inline constexpr std::string_view reboot_command = "the command to reboot";

/// Requests and their replies, one at a time.
///
/// A reply names only its command. So that a repeated one cannot pass for the next, `ask` never sends the same command
/// twice running: it puts a request for the version between them, whose reply comes after any stray.
///
/// On a slow reader that would leave no time for a tag operation. But there a stray, which follows its original at
/// once, begins long before a reply could. So inventories and reads of a tag follow one another, and what comes too
/// early is passed over. Commands that change something are kept apart on every reader.
class Exchange {
public:
    /// The manual gives no times. This is ample for a command that needs neither the air nor the flash.
    static constexpr Duration usual_think = 500ms;

    struct Hooks {
        std::function<void(const Reply&)> unasked;
        std::function<void()> damage;
    };

    Exchange(Link& link, std::uint8_t address, Observations& observations, Hooks hooks);

    void receive(ByteView bytes);

    void set_framing(Framing framing) { framing_ = framing; }
    /// Asks in the framing that is set, or else in both at once, and keeps the one that is answered.
    Task<bool> probe(Duration patience);
    /// Gets in step from any state, and gives the firmware version.
    Task<std::string> synchronise();

    /// Throws Timeout or Protocol if there is no reply.
    Task<Reply> ask(Request request, Duration think = usual_think);
    /// As `ask`, for a request that changes nothing: up to `tries` times, while the reply is that no tag answered.
    Task<Reply> ask_until_answered(Request request, Duration think, unsigned tries);
    /// Has a good reply confirmed by a second: the bare framing has no check, and the envelope's XOR misses the same
    /// bit flipped in two bytes.
    Task<Reply> ask_verified(Request request);

    /// For something that the driver can do without, called `what`. Nothing if the reader refuses it again and again,
    /// or has done so before.
    Task<std::optional<Reply>> try_nice(Request request, std::string_view what, Duration think = usual_think);
    /// The same, but throws NotSupported.
    Task<Reply> ask_nice(Request request, std::string_view what, Duration think = usual_think);
    /// Why the reader is known to lack `what`.
    Error lack_of(std::string_view what) const;

    // The parts of `ask`, for a run of one command, or one that may go unanswered.
    Task<> separate(Opcode next, Duration think = usual_think);
    Task<std::optional<Reply>> try_ask(Request request, Duration think);
    /// Why the last `try_ask` gave nothing.
    Error no_reply() const;

    /// Reboots the reader, and waits until it answers at `next`.
    Task<> restart(Contact next);
    /// Waits for a reader that may be restarting.
    Task<> await_return(Duration patience);
    /// Moves to `contact`, and tells whether the reader is there.
    Task<bool> answers_at(Contact contact);

    Contact contact() const { return {link_.line(), address_}; }
    Framing framing() const { return framing_.value_or(Framing::Envelope); }
    Link& link() const { return link_; }
    Observations& observations() const { return observations_; }

private:
    /// A silence that ends a bare frame. Most readers are taken to clear their receiver after it too.
    static constexpr Duration frame_gap = 120ms;

    void take(Decoded decoded, Framing framing);
    bool is_awaited(const Reply& reply) const;
    bool shows_strays_by_time(Opcode next) const;
    void await(const Request& request);
    void send(ByteView bytes);
    Task<bool> probe_with(Bytes frames, Duration patience);
    Task<bool> probe_bare(Duration patience);
    Task<> fill_up_bare_frame();
    void move_to(const Contact& contact);
    Decoder& decoder();
    Task<std::optional<Reply>> greet();
    void note_line(Duration greeting_time);
    Task<> knock(Duration patience, bool& answered);

    Link& link_;
    std::uint8_t address_;
    Observations& observations_;
    Hooks hooks_;
    Echo echo_;
    Duration slowness_{};  ///< Added to every wait, for a reader that only a patient probe has found.
    std::optional<Framing> framing_;
    EnvelopeDecoder envelope_;
    BareDecoder bare_;

    Opcode last_sent_ = Opcode::Version;
    std::string last_quoted_;
    bool waiting_ = false;
    std::optional<Reply> reply_;
    bool saw_nak_ = false;
    bool saw_damage_ = false;

    TimePoint frame_began_;
    TimePoint asked_at_;                ///< When the last byte of the request leaves.
    TimePoint earliest_reply_;          ///< A frame that begins before this is a stray.
    std::optional<Duration> thought_;   ///< From `asked_at_` to the last frame with the request's opcode.
    std::optional<Duration> quickest_;  ///< The least thought that the reader has ever needed.
};

}  // namespace rfidd::ex10
