#pragma once

// The two ways in which a message travels. Chapter 2 defines the envelope for TCP; the manual does not say whether a
// serial line carries the envelope too, or the bare message.

#include <cstdint>

#include "drivers/ex10/wire/messages.h"

namespace rfidd::ex10 {

enum class Framing { Envelope, Bare };

std::string_view name_of(Framing framing);

inline constexpr std::uint8_t factory_address = 0xFF;

Bytes encode_bare(const Request& request);
Bytes encode_envelope(const Request& request, std::uint8_t address);
/// The same behind a CR, which ends a frame that the reader may have begun to collect.
Bytes encode_fresh_envelope(const Request& request, std::uint8_t address);
/// The request in both framings, such that either kind of reader finds it and is not left in mid-frame.
Bytes encode_both(const Request& request, std::uint8_t address);
/// Brings a bare reader back to the start of a message if it is waiting for up to `missing` bytes more.
Bytes bare_filler(std::size_t missing);

/// What one more byte has brought.
enum class Decoded {
    Nothing,
    Reply,
    Nak,     ///< The envelope's own refusal, which names no command.
    Damage,  ///< Once for a broken frame or a run of noise.
};

class Decoder {
public:
    virtual ~Decoder() = default;

    virtual Decoded push(std::uint8_t byte) = 0;
    virtual void reset() = 0;

    /// After Decoded::Reply, until the next byte.
    Reply reply() const;
    /// How much of a reply to `opcode` has come, if one is under way; else 0.
    std::size_t progress(Opcode opcode) const;

protected:
    Decoded complete();
    Decoded skip();
    /// The message being received, from its length on.
    Bytes& message();

private:
    Bytes message_;
    bool complete_ = false;
    bool skipping_ = false;
};

class EnvelopeDecoder final : public Decoder {
public:
    Decoded push(std::uint8_t byte) override;
    void reset() override;

    /// Who sent the last reply or NAK.
    std::uint8_t address() const { return address_; }

private:
    enum class Expect { Start, Address, Text, Message, Check, End };

    bool accept(std::uint8_t byte);
    bool accept_digit(std::uint8_t byte);
    Decoded finish();

    Expect expect_ = Expect::Start;
    std::optional<std::uint8_t> high_digit_;
    std::uint8_t address_ = 0;
    std::uint8_t sum_ = 0;
    bool is_nak_ = false;
};

/// With neither a marker nor a check to go by, it looks for a header that the manual allows. A frame that was cut short
/// swallows what follows, so its owner resets it after a silence.
class BareDecoder final : public Decoder {
public:
    Decoded push(std::uint8_t byte) override;
    void reset() override;
};

}  // namespace rfidd::ex10
