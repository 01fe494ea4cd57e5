#include "drivers/m100/wire/status.h"

#include "drivers/common/contract/status.h"

namespace rfidd::m100 {
namespace {

struct TagCommand {
    Code code;
    std::uint8_t unanswered;
    std::uint8_t refused;  ///< Plus the tag's own error.
    std::string_view if_unconfirmed;
};

constexpr auto tag_commands = std::to_array<TagCommand>({
    {Code::Read, ReadUnanswered, 0xA0, ""},
    {Code::Write, WriteUnanswered, 0xB0, "the tag did not confirm the write, and may have some or all of the data"},
    {Code::Lock, LockUnanswered, 0xC0, "the tag did not confirm the lock, and may have obeyed; check the password"},
    {Code::Kill, KillUnanswered, 0xD0, "the tag did not confirm the kill, and may be dead; scan for it"},
});

constexpr std::string_view no_tag = "no tag answered; move it closer to the antenna, or raise power-dbm";
constexpr std::uint8_t zero_kill_password = 0xD0;

constexpr auto statuses = std::to_array<StatusRow<std::uint8_t>>({
    {WatchdogReset, Errc::Protocol, "the reader's watchdog has restarted it; check its power supply"},
    {ReadUnanswered, Errc::NoTag, no_tag},
    {BadParameter, Errc::InvalidArgument, "the reader refused the values; try others"},
    {WriteUnanswered, Errc::NoTag, no_tag},
    {KillUnanswered, Errc::NoTag, no_tag},
    {LockUnanswered, Errc::NoTag, no_tag},
    {EmptyRound, Errc::NoTag, no_tag},
    {AccessFailed, Errc::WrongPassword, "the tag did not take the access password; check it, or move the tag closer"},
    {UnknownCode, Errc::NotSupported, "the reader's firmware does not know this command"},
    {NoFreeChannel, Errc::ReaderFault, "the reader found no free channel; switch other readers off, or add channels"},
    {zero_kill_password, Errc::TagFailed, "the tag refused, as it does while its kill password is zero; write one"},
});

const TagCommand* command_failing_with(std::uint8_t status) {
    const auto* found = std::ranges::find_if(tag_commands, [status](const TagCommand& each) {
        return status == each.unanswered || (status & 0xF0U) == each.refused;
    });
    return found != tag_commands.end() ? found : nullptr;
}

}  // namespace

bool is_tag_command(Code code) {
    return std::ranges::count(tag_commands, code, &TagCommand::code) > 0;
}

bool can_follow(std::uint8_t status, Code code) {
    if (const TagCommand* command = command_failing_with(status)) {
        return command->code == code;
    }
    return status != EmptyRound && (is_tag_command(code) || (status != AccessFailed && status != NoFreeChannel));
}

bool is_tags_own(std::uint8_t status) {
    const TagCommand* command = command_failing_with(status);
    return command != nullptr && status != command->unanswered;
}

Error status_error(const Reply& reply) {
    const std::uint8_t status = reply.error.value_or(0);
    const auto error = [&](Errc cause, std::string_view text) {
        return Error(cause, "{} (request {}, answer M100 error {:02X})", text, reply.request, status);
    };
    const TagCommand* command = command_failing_with(status);
    if (is_tags_own(status) && status != zero_kill_password) {
        const Error refusal = tag_error(status & 0x0FU);
        return error(refusal.code(), refusal.what());
    }
    // With a tag's name, the command has gone out to it.
    if (command != nullptr && status == command->unanswered && reply.tag && !command->if_unconfirmed.empty()) {
        return error(Errc::Uncertain, command->if_unconfirmed);
    }
    const Meaning meaning = meaning_in(statuses, status, "the reader gave an error that its manual does not list");
    return error(meaning.cause, meaning.text);
}

}  // namespace rfidd::m100
