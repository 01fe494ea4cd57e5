#pragma once

#include "drivers/ex10/exchange.h"

namespace rfidd::ex10 {

/// How the reader numbers a tag's words. The manual gives no byte order for an address, and 1.2.3 has the PC at word 0
/// of the EPC bank, where Gen2 has the CRC. Both are learnt by reading words whose content is known.
class WordAddresses {
public:
    explicit WordAddresses(Exchange& exchange) : exchange_(exchange) {}

    void forget();
    /// Unless all is known. Gives the reply if it is that no tag answered.
    Task<std::optional<Reply>> learn(TagRead tag, Bytes id, Duration think);

    /// What a request must give for Gen2's `word`.
    std::uint32_t on_wire(Bank bank, std::uint32_t word) const;
    /// Whether the EPC bank has no word for the CRC.
    bool hides_crc() const { return pc_at_ == 0U; }

    /// These two work before anything is learnt.
    static Request pc_request(ByteView id);
    std::optional<Pc> pc_in(const Reply& reply, const Epc& epc) const;

private:
    Task<std::optional<Reply>> learn_order(Bytes id, Bytes second_word, Duration think);

    Exchange& exchange_;
    std::optional<std::uint32_t> pc_at_;
    std::optional<bool> little_endian_;
};

}  // namespace rfidd::ex10
