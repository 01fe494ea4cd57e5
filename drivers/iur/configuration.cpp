#include "drivers/iur/configuration.h"

#include "drivers/iur/wire/reports.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration eeprom_time = 3s;

void check_block_status(Cfg block, Status status) {
    if (status != Status::Ok) {
        const Error error = status_error(status);
        throw Error(error.code(), "CFG{}: {}", std::to_underlying(block), error.what());
    }
}

}  // namespace

void Configuration::forget() {
    cache_.clear();
    unreadable_.clear();
}

Task<> Configuration::log_in(Password password) {
    const Reply reply = co_await exchange_.ask(request::login(password));
    if (reply.status != Status::Ok) {
        co_await log_in_again();  // A wrong password logs out (7.11).
        throw status_error(reply.status);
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
        if (reply.status == Status::Ok) {
            cache_[block] = parse_block(reply.data);
        } else {
            unreadable_.insert(block);
        }
    }
    co_return cache_.contains(block) ? std::optional(cache_.at(block)) : std::nullopt;
}

Task<std::optional<std::uint32_t>> Configuration::peek(Field field) {
    const auto block = co_await peek(field.block);
    co_return block ? std::optional(field.get(*block)) : std::nullopt;
}

Task<Block> Configuration::read(Cfg block, Memory memory) {
    if (memory == Memory::Ram && cache_.contains(block)) {
        co_return cache_.at(block);
    }
    const Reply reply = co_await ask_logged_in(request::read_config(block, memory));
    check_block_status(block, reply.status);
    const Block bytes = parse_block(reply.data);
    if (memory == Memory::Ram) {
        cache_[block] = bytes;
    }
    co_return bytes;
}

Task<> Configuration::write(Cfg block, Memory memory, Block bytes) {
    cache_.erase(block);
    const Request request = request::write_config(block, memory, bytes);
    if (block == Cfg::Interface) {
        co_await change_interface(request, static_cast<std::uint8_t>(field::bus_address.get(bytes)));
    } else {
        const Reply reply = co_await ask_logged_in(request, eeprom_time);
        check_block_status(block, reply.status);
    }
    if (memory == Memory::Eeprom) {
        unsaved_.erase(block);
    }
}

Task<> Configuration::change_interface(Request request, std::uint8_t new_address) {
    const Reply reply = co_await ask_logged_in(std::move(request), eeprom_time);
    check_block_status(Cfg::Interface, reply.status);
    // The manual does not say whether a new address holds at once or after a restart.
    if (const Contact old = exchange_.contact(); old.address && old.address != new_address) {
        const std::vector candidates{Contact{old.line, new_address}, old};
        co_await exchange_.follow(candidates, Exchange::control_time);
    }
}

Task<bool> Configuration::borrow(Cfg block, Block bytes) {
    const auto found = co_await peek(block);
    if (found && bytes != *found) {
        users_blocks_.try_emplace(block, *found);
        co_await write(block, Memory::Ram, bytes);
        cache_[block] = bytes;
    }
    co_return found.has_value();
}

Task<bool> Configuration::borrow_identifier(bool with_tid) {
    std::optional<Block> wanted = co_await peek_as_found(Cfg::Transponder);
    if (!wanted) {
        co_return false;
    }
    field::identifier.set(*wanted, with_tid ? epc_and_tid : epc_only);
    if (with_tid) {
        field::tid_bits.set(*wanted, 0);  // All of it: the first bits are the same on a whole roll.
    }
    co_return co_await borrow(Cfg::Transponder, *wanted);
}

Task<std::optional<Block>> Configuration::peek_as_found(Cfg block) {
    if (users_blocks_.contains(block)) {
        co_return users_blocks_.at(block);
    }
    co_return co_await peek(block);
}

Task<> Configuration::give_back(Cfg block) {
    if (users_blocks_.contains(block)) {
        co_await borrow(block, users_blocks_.at(block));
        users_blocks_.erase(block);
    }
}

Task<> Configuration::give_back() {
    while (!users_blocks_.empty()) {
        co_await give_back(users_blocks_.begin()->first);
    }
}

Task<> Configuration::watch(Cfg block) {
    const Block in_ram = co_await read(block);
    if (in_ram == co_await read(block, Memory::Eeprom)) {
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
    co_return reply.status != Status::Ok || parse_block(reply.data) != cache_.at(block);
}

}  // namespace rfidd::iur
