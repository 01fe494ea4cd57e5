#pragma once

#include <optional>
#include <vector>

#include "tools/rfidsim/mercury/model.h"
#include "tools/rfidsim/mercury/quirks.h"

namespace rfidsim::mercury {

/// Which tags a request is for.
struct Selection {
    bool multi = false;  ///< it had the prefix 88
    std::uint8_t option = 0;
    std::uint32_t password = 0;
    std::vector<gen2::Select> selects{};
    std::optional<std::size_t> epc_bits{};

    bool admits(const gen2::Tag& tag) const { return !epc_bits || 8 * tag.epc().size() == *epc_bits; }
    /// The start of a reply: the prefix, if the request had it, and the option with or without its metadata bit.
    Bytes echo(bool with_metadata) const;
};

enum class Act { Read, Write, WriteEpc, BlockWrite, BlockErase, Lock, Kill, Permalock, ReadPermalocks };

struct TagRequest {
    Opcode opcode{};
    Act act{};
    Duration time_out{};
    Selection selection{};  ///< of a kill, with the kill password
    std::uint16_t metadata = 0;
    gen2::Bank bank{};
    std::uint8_t more_banks = 0;  ///< bit 0 is the reserved bank
    std::uint32_t address = 0;
    std::size_t words = 0;
    Bytes data{};
    std::uint16_t lock_mask = 0;
    std::uint16_t lock_action = 0;

    bool only_reads() const { return act == Act::Read || act == Act::ReadPermalocks; }
};

struct SearchRequest {
    Selection selection{};
    std::uint16_t flags = 0;
    Duration on_time{};
    Duration off_time{};
    std::uint16_t metadata = 0;
    std::optional<std::uint32_t> tag_limit{};
    bool wants_temperature = false;
    std::optional<TagRequest> embedded{};

    bool streams() const { return (flags & search_flag::streaming) != 0; }
};

/// Decodes the requests that go on the air, as this model and firmware do. It throws Refusal or Truncated.
struct Parser {
    TagRequest tag_request(Opcode opcode, Cursor request) const;
    /// The data of a 22.
    SearchRequest timed_read(Cursor request) const;
    /// The data of a 2F that starts a stream.
    SearchRequest stream(Cursor request) const;
    /// Without the flags that a reply drops.
    std::uint16_t take_metadata(Cursor& request) const;

    const Model& model;
    const Quirks& quirks;

private:
    bool is_old() const { return quirks.old_firmware && !model.is_m7e(); }
    SearchRequest search(Cursor request) const;
    TagRequest embedded(Cursor& request, std::uint32_t password) const;
    TagRequest access(Opcode opcode, Cursor request) const;
    void take_block_command(Cursor& request, TagRequest& parsed) const;
    Selection take_option(Cursor& request, bool extended) const;
    void take_selection(Cursor& request, Selection& selection, bool with_password = true) const;
};

}  // namespace rfidsim::mercury
