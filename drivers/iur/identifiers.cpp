#include "drivers/iur/identifiers.h"

#include "drivers/iur/guesses.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

bool asks_for_tids(const std::optional<Block>& transponder) {
    return transponder && field::identifier.get(*transponder) == epc_and_tid;
}

}  // namespace

Task<bool> Identifiers::can_choose() {
    if (fixed_) {
        co_return false;
    }
    co_return (co_await config_.peek(Cfg::Transponder)).has_value();
}

Task<bool> Identifiers::choose(bool with_tids) {
    heard_.reset();
    co_await radio_.hold();
    if (!co_await can_choose()) {
        co_return false;
    }
    const auto error = co_await config_.borrow(Cfg::Transponder, [with_tids](Block& bytes) {
        field::identifier.set(bytes, with_tids ? epc_and_tid : epc_only);
        if (with_tids) {
            field::tid_bits.set(bytes, 0);  // All of it: the first bits are the same on a whole roll.
        }
    });
    if (error && error->code() != Errc::NotAuthorized && error->code() != Errc::ReaderFault) {
        co_await give_up(*error, "never: the write is refused");
        have_tids_ = asks_for_tids(co_await config_.peek(Cfg::Transponder));
    } else if (error && config_.cached().contains(Cfg::Transponder)) {
        throw Error(*error);
    }
    co_return !error;
}

Task<bool> Identifiers::were_not_as_chosen() {
    const std::optional<bool> heard = heard_;
    if (!heard || has_obeyed_ || !co_await can_choose()) {
        co_return false;
    }
    const Block chosen = config_.cached().at(Cfg::Transponder);
    if (*heard == asks_for_tids(chosen)) {
        has_obeyed_ = *heard != asks_for_tids(co_await config_.peek_as_found(Cfg::Transponder));
        if (has_obeyed_) {
            seen_.note(guess::identifier_change, "at once");
        }
        co_return false;
    }
    config_.forget(Cfg::Transponder);
    if (co_await config_.peek(Cfg::Transponder) == chosen) {
        const Error cause(Errc::NotSupported,
                          "the reader takes a new identifier mode, but does not use it before a reset; request {}, "
                          "answer 00",
                          quote_of(request::write_config(Cfg::Transponder, Memory::Ram, chosen)));
        co_await give_up(cause, "not at once, though the write is accepted");
    }
    co_return true;
}

Task<> Identifiers::give_up(Error cause, std::string_view way) {
    seen_.note(guess::identifier_change, way);
    seen_.lacks("the choice between EPC and TID as a tag's address", cause);
    fixed_ = std::move(cause);
    return config_.give_back(Cfg::Transponder);
}

Error Identifiers::refusal() const {
    const Error& cause = fixed_ ? *fixed_ : config_.why_unreadable(Cfg::Transponder);
    return Error(cause.code() == Errc::InvalidArgument ? Errc::NotSupported : cause.code(),
                 "rfidd cannot choose whether this reader addresses a tag by its EPC or by its TID: {}", cause.what());
}

std::string Identifiers::remedy() const {
    return refusal().code() == Errc::NotAuthorized
               ? "give the setting iur.password, without which the reader cannot address a tag by its TID"
               : "store iur.identifier as epc+tid and reboot the reader, which does not let rfidd choose to use TIDs";
}

}  // namespace rfidd::iur
