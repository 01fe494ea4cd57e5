#pragma once

// What the calls of the Tags interface do: checked steps, run on one chosen tag within a turn.

#include <variant>

#include "daemon/tags/choice.h"

namespace rfidd {

// Each `parse` throws InvalidArgument.

struct ReadStep {
    Words words;
};

struct WriteStep {
    Words words;
    Bytes data;

    static WriteStep parse(std::string_view bank, std::uint32_t word, std::string_view hex);
};

struct WriteEpcStep {
    Epc epc;
    bool is_gs1 = false;  ///< It was given in one of GS1's forms. Hex could as well be ISO's.

    static WriteEpcStep parse(std::string_view text, const EpcHints& hints);
};

struct LockStep {
    LockBits bits;

    static LockStep parse(const std::map<std::string, std::string>& actions);
};

struct KillStep {
    Password kill_password = 0;
};

using TagStep = std::variant<ReadStep, WriteStep, WriteEpcStep, LockStep, KillStep>;

/// The argument of Apply.
std::vector<TagStep> parse_steps(const Value::Rows& rows, const EpcHints& hints);
Stakes stakes_of(std::span<const TagStep> steps);

struct Applied {
    Epc old_epc;
    Epc epc;
    Tid tid;
    Value::Texts data;  ///< In hex, for each read.
};

Task<Bytes> read_tag(Reader& reader, const TagRequest& request, Words words);
Task<> alter_tag(Reader& reader, const TagRequest& request, const TagStep& step);
/// An error says how many steps were done.
Task<Applied> apply_steps(Reader& reader, const TagRequest& request, std::span<const TagStep> steps);

}  // namespace rfidd
