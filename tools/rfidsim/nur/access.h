#pragma once

#include "tools/rfidsim/nur/station.h"

// Commands to one tag (sections 8, 9 and 12). Each takes a common block, perhaps a singulation block, and its own.
namespace rfidsim::nur {

/// Why the parameters were refused (section 8.4).
enum class BlockError : std::uint8_t {
    SingulationBlock = 1,
    SingulationMask,
    SingulationBank,
    Bank,
    ReadBlock,
    WriteBlock,
    ReadLength,
    WriteLength,
    LockBlock,
};

void require(bool condition, BlockError otherwise);

/// The common and singulation blocks.
struct Addressee {
    std::uint32_t password = 0;
    bool secured = false;
    bool wide_address = false;  ///< in the block that follows
    std::optional<gen2::Select> mask{};

    static Addressee parse(Cursor& in);
    gen2::Password access() const { return secured ? gen2::Password(password) : std::nullopt; }
};

/// Decides which RSSI filter and timeout apply, and how a failure is reported.
enum class Operation { Read, Write, Change, Lock, Kill };

using TagAction = std::function<gen2::Outcome(gen2::Tag&)>;

/// Singulates a tag, acts on it and makes the reply.
Reply operate(const Station& station, const Addressee& addressee, Operation operation, const TagAction& action);

Reply read_memory(const Station& station, Cursor in);
/// Any of the three standard write commands.
Reply write_memory(const Station& station, Command command, Cursor in);
Reply erase_memory(const Station& station, Cursor in);
Reply lock_memory(const Station& station, Cursor in);
Reply kill_tag(const Station& station, Cursor in);
Reply permalock_blocks(const Station& station, Cursor in);

Reply custom_read(const Station& station, Cursor in);
/// Custom write or custom block write.
Reply custom_write(const Station& station, Command command, Cursor in);
Reply custom_exchange(const Station& station, Cursor in);
/// NXP's read protect or EAS, by its key in tag_state.
Reply nxp_switch(const Station& station, const char* state, Cursor in);
Reply monza_qt(const Station& station, Cursor in);
/// Untraceable, Authenticate or ReadBuffer.
Reply gen2v2(const Station& station, Cursor in);

}  // namespace rfidsim::nur
