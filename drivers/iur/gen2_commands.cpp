#include "drivers/iur/gen2_commands.h"

#include "drivers/common/contract/tag_reading.h"
#include "drivers/iur/guesses.h"

namespace rfidd::iur {
namespace {

/// As many as the daemon asks for before it addresses a tag by its EPC.
constexpr unsigned rounds_for_other_tags = 8;

}  // namespace

Task<> Gen2Commands::lock(const Target& target, LockBits bits) {
    const auto layout = [bits](bool spell_out_password) -> Layout {
        return [=](const Addressee& tag) { return request::lock(tag, bits, spell_out_password); };
    };
    return alter(target, layout(false), target.password == 0 ? layout(true) : Layout());
}

Task<> Gen2Commands::kill(const Target& target, Password kill_password, std::optional<std::uint8_t> recommission) {
    return alter(target, [=](const Addressee& tag) { return request::kill(tag.id, kill_password, recommission); });
}

Task<Bytes> Gen2Commands::query(const Target& target, Layout layout, Layout other) {
    co_return answer_in(co_await send(target, layout, other));
}

Task<> Gen2Commands::alter(const Target& target, Layout layout, Layout other) {
    const Reply reply = co_await send(target, layout, other);
    if (reply.status != Status::Ok) {
        throw alteration_error(reply.status, reply.data);
    }
}

Task<Reply> Gen2Commands::send_once(const Target& target, const Layout& layout, const Layout& other) {
    const Addressee tag = co_await tags_.approach(target);
    const bool by_tid = co_await tags_.goes_by_tid(target);
    const Request request = layout(tag);
    const std::optional<Request> other_request = other ? std::optional(other(tag)) : std::nullopt;
    const Reply reply = co_await tags_.conclude(request, other_request);
    if (by_tid && (reply.status == Status::Ok || reply.status == Status::TagError)) {
        take_tids_.insert(code_of(request));
        device_.seen.note(guess::gen2_address, fmt::format("the TID, in {}", code_of(request)));
    }
    co_return reply;
}

Task<Reply> Gen2Commands::send(const Target& target, const Layout& layout, const Layout& other) {
    const std::string code = code_of(layout({}));
    Reply reply = co_await send_once(target, layout, other);
    if (reply.status != Status::NoTransponder || take_tids_.contains(code) || !co_await tags_.goes_by_tid(target)) {
        co_return reply;
    }
    const Company company = co_await company_by_epc(target.tag);
    if (company == Company::Alone) {
        Target by_epc{target.tag, target.password};
        by_epc.tag.tid = {};
        reply = co_await send_once(by_epc, layout, other);
        if (reply.status == Status::Ok) {
            device_.seen.note(guess::gen2_address, fmt::format("the EPC, in {}, after no answer to the TID", code));
        }
    }
    for (unsigned tries = 1; company == Company::Others && reply.status == Status::NoTransponder; ++tries) {
        if (tries == tries_for_an_answer) {
            throw Error(Errc::Ambiguous,
                        "the tag is there but does not answer to its TID, and another would answer to its EPC; take "
                        "that one away, or check the password; request {}, answer 01",
                        reply.request);
        }
        reply = co_await send_once(target, layout, other);
    }
    co_return reply;
}

/// Unknown if the tag itself does not answer, or if not every tag may have been heard.
Task<Gen2Commands::Company> Gen2Commands::company_by_epc(const TagRead& tag) {
    const bool hides_tags = co_await tags_.hides_weak_tags();
    if (hides_tags || tag.epc.empty() || !co_await device_.identifiers.can_choose()) {
        co_return Company::Unknown;
    }
    TagSearch search{.query = {.epc = tag.epc, .longer_epcs = true}, .rounds = rounds_for_other_tags, .known = tag};
    search.antenna = co_await tags_.antenna_of(tag);
    bool is_there = false;
    // A tag that hides its TID may be left out while the reader asks for one.
    for (const Tid& tid : {tag.tid, Tid()}) {
        search.known = TagRead{.epc = tag.epc, .tid = tid};
        co_await finder_.finish();
        const Findings findings = co_await finder_.search(search);
        bool has_company = findings.several;
        for (const TagRead& heard : findings.tags) {
            const bool is_it = heard.epc == tag.epc && heard.tid.starts_with(tid);
            is_there = is_there || is_it;
            has_company = has_company || (!is_it && search.query.may_match(heard));
        }
        if (!is_there || (!has_company && findings.complete_rounds < search.rounds)) {
            co_return Company::Unknown;
        }
        if (has_company) {
            co_return Company::Others;
        }
    }
    co_return Company::Alone;
}

}  // namespace rfidd::iur
