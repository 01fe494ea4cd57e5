#pragma once

#include <functional>

#include "drivers/common/link/link.h"
#include "drivers/mercury/wire/status.h"

namespace rfidd::mercury {

inline constexpr std::array<std::uint32_t, 8> baud_rates{115200, 921600, 9600, 38400, 57600, 230400, 460800, 19200};

/// Requests and their replies, one at a time.
///
/// A reply names only its opcode. So that a repeated one cannot pass for the next, `ask` puts a question between two
/// requests with the same opcode, unless their replies echo what they answer.
class Exchange {
public:
    /// A real module answers a setting within 4 ms.
    static constexpr Duration usual_think = 500ms;

    struct Hooks {
        std::function<void(const Frame&)> streamed;
        std::function<void()> restarted;
        std::function<void()> damage;
    };

    Exchange(Link& link, Hooks hooks) : link_(link), hooks_(std::move(hooks)) {}

    void receive(ByteView bytes);

    Task<bool> probe(Duration patience);
    /// Wakes the module, ends its stream, and gives the data of its version.
    Task<Bytes> synchronise();
    /// Waits for a module that is restarting, and may have another baud rate by then.
    Task<> find_again();
    /// Takes the module and the line to that rate.
    Task<> move_to(std::uint32_t rate);

    /// Throws Timeout or Protocol if there is no reply.
    Task<Reply> ask(Request request, Duration think = usual_think);
    /// The same with nothing before it, as a stream needs.
    Task<Reply> ask_directly(Request request, Duration think = usual_think);
    Task<std::optional<Reply>> try_ask(Request request, Duration think);
    /// Throws unless the status is 0.
    Task<Bytes> call(Request request, Duration think = usual_think);

    /// Whether the module has announced a restart since `synchronise`.
    bool has_restarted() const { return restarted_; }
    std::uint32_t baud() const { return link_.line().value_or(LineSettings()).baud; }
    Link& link() const { return link_; }

private:
    Error no_reply() const;
    void drain();
    void take(const Frame& frame);
    void send_filler(std::size_t size);
    Task<> wake(std::function<bool()> is_awake = {});

    Link& link_;
    Hooks hooks_;
    Decoder decoder_;
    Request asked_{Op::Version};
    bool waiting_ = false;
    std::optional<Reply> reply_;
    bool saw_frame_ = false;
    bool saw_damage_ = false;
    bool in_damage_ = false;
    bool restarted_ = false;
};

}  // namespace rfidd::mercury
