#include "drivers/m100/tag_access.h"

#include "drivers/common/contract/tag_reading.h"

namespace rfidd::m100 {
namespace {

constexpr auto access_think = 2s;
/// Of an EPC, beside its PC.
constexpr std::size_t words_in_a_mask = (longest_mask / 16) - 1;

bool goes_by_tid(const Target& target) {
    return target.by_tid || has_serial_number(target.tag.tid);
}

Pc pc_of(const TagRead& tag) {
    return tag.pc.value_or(Pc{}.with_epc_words(tag.epc.words()));
}

Mask mask_for(const Target& target) {
    return goes_by_tid(target) ? Mask::tid_prefix(target.tag.tid) : Mask::pc_and_epc(pc_of(target.tag), target.tag.epc);
}

/// The PC and the EPC, without the bits that a tag sets by itself.
Bytes name_of(const TagRead& tag) {
    return Builder().u16be(pc_of(tag).bits & ~Pc::set_by_tag).bytes(tag.epc.bytes());
}

/// A target that has only a TID has no name to compare.
bool is_from_stranger(const Reply& reply, const Target& target) {
    return reply.tag && !(target.tag.epc.empty() && goes_by_tid(target)) && name_of(*reply.tag) != name_of(target.tag);
}

Error stranger_answered(const Reply& reply) {
    return Error(Errc::NoTag, "the tag {} answered in its place; take that one away", reply.tag->epc.hex());
}

}  // namespace

std::vector<TagQuery> TagAccess::reach(const TagRead& tag) {
    if (has_serial_number(tag.tid)) {
        return {{.tid = tag.tid}};
    }
    std::vector<TagQuery> ways{{.epc = tag.epc}};
    if (tag.epc.words() > words_in_a_mask) {
        ways = {{.epc = Epc(tag.epc.bytes().first(2 * words_in_a_mask)), .longer_epcs = true}};
    }
    if (!tag.tid.empty() && tag.tid.bytes()[0] != 0) {
        ways.push_back({.tid = tag.tid});
    }
    return ways;
}

Task<Reply> TagAccess::command(Mask mask, Request request) {
    co_await pins_.poll_if_due();
    if (const auto error = co_await attempt(selection_.aim(mask, request.code != Code::Read))) {
        throw exchange_.has_restarted() ? Error(Errc::NoTag, "{}", error->what()) : *error;
    }
    co_return co_await exchange_.ask(std::move(request), access_think);
}

Task<Bytes> TagAccess::read(const Target& target, Words words) {
    const Request request = request::read(target.password, words.bank, words.first, words.count);
    const Reply reply = co_await command(mask_for(target), request);
    if (is_from_stranger(reply, target)) {
        throw stranger_answered(reply);
    }
    co_return reply.value();
}

/// Throws NoTag unless it is the target. No password is needed for this, and a wrong one might make the tag pause.
Task<> TagAccess::check_who_answers(const Target& target) {
    const Tid& tid = target.tag.tid;
    const bool by_tid = goes_by_tid(target);
    const Words words =
        by_tid ? Words{Bank::Tid, 0, static_cast<std::uint32_t>(tid.words())} : Words{Bank::Epc, pc_word, 1};
    const Target without_password{target.tag, 0, target.by_tid};
    const Bytes data = co_await read(without_password, words);
    if (by_tid && !std::ranges::equal(data, tid.bytes())) {
        throw Error(Errc::NoTag, "the tag with TID {} answered in its place; take that one away", to_hex(data));
    }
}

Task<bool> TagAccess::still_answers(const Target& target) {
    const auto error = co_await attempt(until_answered([&] { return check_who_answers(target); }));
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    co_return !error;
}

/// The reply to a write that renames the tag may have the new name. Then the old one is gone.
Task<Reply> TagAccess::alter(const Target& target, Request request, bool may_rename) {
    co_await check_who_answers(target);
    const Reply reply = co_await command(mask_for(target), std::move(request));
    bool has_strayed = is_from_stranger(reply, target);
    if (has_strayed && may_rename) {
        has_strayed = co_await still_answers(target);
    }
    if (has_strayed) {
        if (reply.error == AccessFailed) {
            throw stranger_answered(reply);
        }
        const Error error(
            Errc::ReaderFault,
            "the reader sent the command to the tag {} in place of {}, and that one {} changed; check it, "
            "and keep other tags away (request {})",
            reply.tag->epc.hex(), target.tag.epc.hex(), reply.error ? "may be" : "is", reply.request);
        exchange_.listener().fault(FaultKind::Hardware, error.what());
        throw Error(error);
    }
    co_return reply;
}

Task<> TagAccess::write(const Target& target, Bank bank, std::uint32_t word, ByteView data) {
    const Reply reply = co_await alter(target, request::write(target.password, bank, word, data), bank == Bank::Epc);
    if (reply.error && is_tags_own(*reply.error) && data.size() > 2) {
        // Words are written in order, and the reply does not say how many. The first one shows whether any was.
        Bytes first;
        const auto read_first = [&] { return read(target, {bank, word, 1}); };
        const auto error = co_await attempt(keep_result(until_answered(read_first), first));
        if (error && error->disturbs_line()) {
            throw Error(*error);
        }
        if (error ? error->code() == Errc::NoTag : std::ranges::equal(first, data.first(2))) {
            throw Error(Errc::PartialWrite, "part of the data may be on the tag: {}", status_error(reply).what());
        }
    }
    reply.value();
}

Task<> TagAccess::lock(const Target& target, LockBits bits) {
    (co_await alter(target, request::lock(target.password, bits))).value();
}

/// A tag meets a wrong kill password with silence, but unlike a dead one it answers afterwards.
Task<> TagAccess::kill(const Target& target, Password kill_password) {
    const Reply reply = co_await alter(target, request::kill(kill_password));
    if (reply.error == KillUnanswered && reply.tag) {
        if (co_await still_answers(target)) {
            throw Error(Errc::WrongPassword,
                        "the tag ignored the kill, and lives; check the kill password, or move the tag closer (request "
                        "65, answer M100 error 12)");
        }
    }
    reply.value();
}

}  // namespace rfidd::m100
