#pragma once

#include <deque>

#include "drivers/ex10/inventory.h"
#include "drivers/ex10/word_addresses.h"

namespace rfidd::ex10 {

/// Finds a tag and commands it. The reader has no Select, and names a tag by its Id: PC, EPC and CRC.
class TagAccess {
public:
    TagAccess(Exchange& exchange, RfSwitch& rf, Inventory& inventory)
        : exchange_(exchange), rf_(rf), inventory_(inventory) {}

    void forget();

    Task<Findings> search(const TagSearch& search);
    Task<bool> try_out_reach(const TagRead& tag, unsigned step);
    Task<std::vector<TagQuery>> reach(const TagRead& tag);
    Task<Bytes> read(const Target& target, Words words);
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data);
    Task<> write_epc(const Target& target, Pc pc, const Epc& epc);
    Task<> kill(const Target& target, Password kill_password);

private:
    Task<Findings> find_one(const TagSearch& search);
    Task<Findings> find_others(const TagSearch& search);
    Task<Findings> take_inventories(const TagSearch& search);
    Task<std::vector<Inventory::Sighting>> list_tags();
    Task<unsigned> rounds_in_inventory();
    Task<bool> gives_two_tids(const TagRead& tag);
    Task<std::vector<TagRead>> call_by_name(const Epc& epc, unsigned rounds, std::optional<Pc> except);
    Task<bool> answers_to(Bytes id, unsigned tries);
    Task<std::uint32_t> address_of(const TagRead& tag, Bank bank, std::uint32_t word);
    Task<Reply> command(Request request, Bytes id, Password password, Duration think);
    Bytes id_of(const TagRead& tag);
    void remember(Inventory::Sighting sighting);

    Exchange& exchange_;
    RfSwitch& rf_;
    Inventory& inventory_;
    WordAddresses addresses_{exchange_};
    /// Whether the reader selects on an Id's EPC alone, so that a longer EPC answers too. No source says.
    std::optional<bool> ignores_pc_;
    /// The latest Ids that cannot be guessed from their EPC: the PC has flags, or the CRC is wrong.
    std::deque<Inventory::Sighting> unusual_;
    unsigned unheard_ = 0;  ///< Inventories in a row without the tag that is sought. It stays at two for that call.
};

}  // namespace rfidd::ex10
