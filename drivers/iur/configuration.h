#pragma once

#include <optional>
#include <set>

#include "drivers/iur/exchange.h"
#include "drivers/iur/wire/blocks.h"

namespace rfidd::iur {

/// The reader's configuration blocks: a cache of those in RAM, and the login that may guard them.
class Configuration {
public:
    explicit Configuration(Exchange& exchange) : exchange_(exchange) {}

    void forget();
    /// Keeps a password that the reader takes, for `log_in_again`.
    Task<> log_in(Password password);
    /// The reader forgets a login when it restarts.
    Task<> log_in_again();

    /// Nothing if the block needs a login, or this firmware lacks it.
    Task<std::optional<Block>> peek(Cfg block);
    bool has_asked_for(Cfg block) const { return cache_.contains(block) || unreadable_.contains(block); }
    Task<std::optional<std::uint32_t>> peek(Field field);
    /// RAM comes from the cache.
    Task<Block> read(Cfg block, Memory memory = Memory::Ram);
    Task<> write(Cfg block, Memory memory, Block bytes);
    /// Sends a request that changes CFG1, and with it perhaps the bus address.
    Task<> change_interface(Request request, std::uint8_t new_address);
    const Blocks& cached() const { return cache_; }

    /// Changes a block for the driver's own needs, in RAM only. False if that needs a login.
    Task<bool> borrow(Cfg block, Block bytes);
    /// Has tags reported and addressed with their TID, or without, in the same way.
    Task<bool> borrow_identifier(bool with_tid);
    /// As `peek`, but what the block held before it was borrowed.
    Task<std::optional<Block>> peek_as_found(Cfg block);
    Task<> give_back(Cfg block);
    /// All of them, before anyone else looks at the configuration.
    Task<> give_back();

    /// Notes whether the block now differs from EEPROM, so that a restart would show in it.
    Task<> watch(Cfg block);
    /// Whether RAM has lost what was written to it.
    Task<bool> has_reverted();

private:
    Task<Reply> ask_logged_in(Request request, Duration think = Exchange::control_time);

    Exchange& exchange_;
    std::optional<Password> password_;
    Blocks cache_;
    std::set<Cfg> unreadable_;
    std::set<Cfg> unsaved_;
    /// The borrowed blocks as they were before. They outlive `forget`, since a disturbed line does not clear RAM.
    Blocks users_blocks_;
};

}  // namespace rfidd::iur
