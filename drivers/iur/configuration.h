#pragma once

#include <functional>
#include <optional>
#include <set>

#include "drivers/iur/exchange.h"
#include "drivers/iur/wire/blocks.h"

namespace rfidd::iur {

/// The reader's configuration blocks: a cache of those in RAM, and the login that may guard them.
class Configuration {
public:
    /// For each block that is borrowed, what it held before, by the offset of each byte that has been changed.
    using Loans = std::map<Cfg, std::map<std::size_t, std::uint8_t>>;

    Configuration(Exchange& exchange, Observations& seen) : exchange_(exchange), seen_(seen) {}

    void forget();
    /// Before a block is changed: another host may have written to it.
    void forget(Cfg block);
    /// Keeps a password that the reader takes, for `log_in_again`.
    Task<> log_in(Password password);
    /// The reader forgets a login when it restarts.
    Task<> log_in_again();
    Task<> log_out();

    /// Nothing if the block needs a login, or this firmware lacks it.
    Task<std::optional<Block>> peek(Cfg block);
    bool has_asked_for(Cfg block) const { return cache_.contains(block) || unreadable_.contains(block); }
    Task<std::optional<std::uint32_t>> peek(Field field);
    /// Why `peek` has given nothing.
    const Error& why_unreadable(Cfg block) const { return unreadable_.at(block); }
    bool lacks(Cfg block) const;
    /// The same for EEPROM, which is not cached.
    Task<std::optional<Block>> peek_stored(Cfg block);
    /// RAM comes from the cache.
    Task<Block> read(Cfg block, Memory memory = Memory::Ram);
    Task<> write(Cfg block, Memory memory, Block bytes);
    /// Sends a request that changes CFG1, and with it perhaps the bus address.
    Task<> change_interface(Request request, std::uint8_t new_address);
    const Blocks& cached() const { return cache_; }

    /// Applies `change` to the block as it was found: for the driver's own needs, and in RAM only. Gives the reason if
    /// the reader does not allow that.
    Task<std::optional<Error>> borrow(Cfg block, std::function<void(Block&)> change);
    /// As `peek`, but what the block held before it was borrowed.
    Task<std::optional<Block>> peek_as_found(Cfg block);
    Task<> give_back(Cfg block);
    /// All of them, before anyone else looks at the configuration.
    Task<> give_back();
    const Loans& loans() const { return loans_; }
    void inherit(Loans loans) { loans_ = std::move(loans); }

    /// Notes whether the block now differs from EEPROM, so that a restart would show in it.
    Task<> watch(Cfg block);
    /// Whether RAM has lost what was written to it.
    Task<bool> has_reverted();

private:
    Task<Reply> ask_logged_in(Request request, Duration think = Exchange::control_time);
    void cache(Cfg block, const Block& bytes);

    Exchange& exchange_;
    Observations& seen_;
    std::optional<Password> password_;
    Blocks cache_;
    std::map<Cfg, TimePoint> cached_at_;
    std::map<Cfg, Error> unreadable_;
    std::set<Cfg> unsaved_;
    Loans loans_;  ///< They outlive `forget`, since a disturbed line does not clear RAM.
};

}  // namespace rfidd::iur
