#include "drivers/iur/configuration.h"

#include "drivers/iur/wire/reports.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration eeprom_time = 3s;

/// Reading a block again before each change would slow a run of tag operations by a fifth.
constexpr Duration cache_is_fresh = 1s;

std::string block_name(Cfg block) {
    return fmt::format("CFG{}", std::to_underlying(block));
}

Error block_error(Cfg block, const Reply& reply) {
    const Error error = reply.status == Status::Ok ? reply.oddity() : reply.error();
    return Error(error.code(), "{}: {}", block_name(block), error.what());
}

void check_block_status(Cfg block, const Reply& reply) {
    if (reply.status != Status::Ok) {
        throw block_error(block, reply);
    }
}

std::optional<Block> block_in(const Reply& reply) {
    const bool has_block = reply.status == Status::Ok && reply.data.size() >= sizeof(Block);
    return has_block ? std::optional(parse_block(reply.data)) : std::nullopt;
}

}  // namespace

void Configuration::forget() {
    cache_.clear();
    unreadable_.clear();
}

void Configuration::forget(Cfg block) {
    cache_.erase(block);
    unreadable_.erase(block);
}

void Configuration::cache(Cfg block, const Block& bytes) {
    cache_[block] = bytes;
    cached_at_[block] = Clock::now();
}

Task<> Configuration::log_in(Password password) {
    const Reply reply = co_await exchange_.ask(request::login(password));
    if (reply.status != Status::Ok) {
        co_await log_in_again();  // A wrong password logs out (7.11).
        throw reply.error();
    }
    password_ = password;
    unreadable_.clear();
}

Task<> Configuration::log_in_again() {
    if (password_) {
        // If it is refused, whatever is protected says so.
        co_await exchange_.ask(request::login(*password_));
    }
}

Task<> Configuration::log_out() {
    if (password_) {
        co_await exchange_.ask(request::login(~*password_));  // The only way short of a reset (7.11).
    }
}

Task<Reply> Configuration::ask_logged_in(Request request, Duration think) {
    const Reply reply = co_await exchange_.ask(request, think);
    if (reply.status != Status::LoginRequest || !password_) {
        co_return reply;
    }
    co_await log_in_again();
    co_return co_await exchange_.ask(request, think);
}

Task<std::optional<Block>> Configuration::peek(Cfg block) {
    if (!has_asked_for(block)) {
        const Reply reply = co_await ask_logged_in(request::read_config(block, Memory::Ram));
        if (const auto bytes = block_in(reply)) {
            cache(block, *bytes);
            co_return bytes;
        }
        unreadable_.emplace(block, block_error(block, reply));
        if (reply.status == Status::Ok || is_refusal(reply.status)) {
            seen_.lacks(block_name(block), reply.status == Status::Ok ? reply.oddity() : reply.error());
        }
    }
    co_return cache_.contains(block) ? std::optional(cache_.at(block)) : std::nullopt;
}

Task<std::optional<std::uint32_t>> Configuration::peek(Field field) {
    const auto block = co_await peek(field.block);
    co_return block ? std::optional(field.get(*block)) : std::nullopt;
}

bool Configuration::lacks(Cfg block) const {
    return !cache_.contains(block) && seen_.is_lacking(block_name(block));
}

Task<std::optional<Block>> Configuration::peek_stored(Cfg block) {
    co_return block_in(co_await ask_logged_in(request::read_config(block, Memory::Eeprom)));
}

Task<Block> Configuration::read(Cfg block, Memory memory) {
    if (memory == Memory::Ram && cache_.contains(block)) {
        co_return cache_.at(block);
    }
    const Reply reply = co_await ask_logged_in(request::read_config(block, memory));
    const auto bytes = block_in(reply);
    if (!bytes) {
        throw block_error(block, reply);
    }
    if (memory == Memory::Ram) {
        cache(block, *bytes);
    }
    co_return *bytes;
}

Task<> Configuration::write(Cfg block, Memory memory, Block bytes) {
    cache_.erase(block);
    const Request request = request::write_config(block, memory, bytes);
    if (block == Cfg::Interface) {
        co_await change_interface(request, static_cast<std::uint8_t>(field::bus_address.get(bytes)));
    } else {
        const Reply reply = co_await ask_logged_in(request, eeprom_time);
        check_block_status(block, reply);
    }
    if (memory == Memory::Eeprom) {
        unsaved_.erase(block);
    }
}

Task<> Configuration::change_interface(Request request, std::uint8_t new_address) {
    const Reply reply = co_await ask_logged_in(std::move(request), eeprom_time);
    check_block_status(Cfg::Interface, reply);
    // The manual does not say whether a new address holds at once or after a restart.
    if (const Contact old = exchange_.contact(); old.address && old.address != new_address) {
        const std::vector candidates{Contact{old.line, new_address}, old};
        co_await exchange_.follow(candidates, Exchange::control_time);
    }
}

Task<std::optional<Error>> Configuration::borrow(Cfg block, std::function<void(Block&)> change) {
    std::optional<Block> wanted = co_await peek_as_found(block);
    if (!wanted) {
        co_return why_unreadable(block);
    }
    change(*wanted);
    const Block before = cache_.at(block);
    if (*wanted == before) {
        co_return std::nullopt;
    }
    if (Clock::now() > cached_at_.at(block) + cache_is_fresh) {
        forget(block);
        co_return co_await borrow(block, std::move(change));
    }
    // Noted first, since the reply may be lost.
    for (std::size_t offset = 0; offset < before.size(); ++offset) {
        if (before.at(offset) != wanted->at(offset)) {
            loans_[block].try_emplace(offset, before.at(offset));
        }
    }
    const auto error = co_await attempt(write(block, Memory::Ram, *wanted));
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    cache(block, error ? before : *wanted);
    co_return error;
}

Task<std::optional<Block>> Configuration::peek_as_found(Cfg block) {
    std::optional<Block> bytes = co_await peek(block);
    if (bytes && loans_.contains(block)) {
        for (const auto& [offset, found] : loans_.at(block)) {
            bytes->at(offset) = found;
        }
    }
    co_return bytes;
}

Task<> Configuration::give_back(Cfg block) {
    if (loans_.contains(block)) {
        co_await borrow(block, [](const Block&) {});
        loans_.erase(block);
    }
}

Task<> Configuration::give_back() {
    while (!loans_.empty()) {
        co_await give_back(loans_.begin()->first);
    }
}

Task<> Configuration::watch(Cfg block) {
    const Block in_ram = co_await read(block);
    if (in_ram == (co_await peek_stored(block)).value_or(in_ram)) {
        unsaved_.erase(block);
    } else {
        unsaved_.insert(block);
    }
}

Task<bool> Configuration::has_reverted() {
    const auto witness = std::ranges::find_if(unsaved_, [this](Cfg block) { return cache_.contains(block); });
    if (witness == unsaved_.end()) {
        co_return false;
    }
    const Cfg block = *witness;
    const Reply reply = co_await exchange_.ask(request::read_config(block, Memory::Ram));
    co_return block_in(reply) != cache_.at(block);
}

}  // namespace rfidd::iur
