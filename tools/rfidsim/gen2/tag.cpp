#include "tools/rfidsim/gen2/tag.h"

#include <algorithm>
#include <utility>

namespace rfidsim::gen2 {
namespace {

constexpr std::size_t crc_word = 0;
constexpr std::size_t pc_word = 1;
constexpr std::size_t first_epc_word = 2;
constexpr unsigned pc_length_shift = 11;
constexpr std::uint16_t pc_umi = 0x0400;
constexpr std::size_t blocks_per_mask_word = 16;

// Gen2 table 6.20 allows 0.5 to 5 s for S1, powered or not, and asks for more than 2 s without power for the rest.
constexpr Duration s1_persistence = 1s;
constexpr Duration unpowered_persistence = 3s;

ByteView words_at(ByteView bank, std::size_t address, std::size_t count) {
    return bank.subspan(2 * address, 2 * count);
}

void put_word(Bytes& bank, std::size_t address, unsigned word) {
    bank[2 * address] = static_cast<std::uint8_t>(word >> 8);
    bank[2 * address + 1] = static_cast<std::uint8_t>(word);
}

Area area_at(Bank bank, std::size_t address) {
    switch (bank) {
    case Bank::Reserved:
        return address < 2 ? Area::KillPassword : Area::AccessPassword;
    case Bank::Epc:
        return Area::Epc;
    case Bank::Tid:
        return Area::Tid;
    case Bank::User:
        return Area::User;
    }
    std::unreachable();
}

bool is_permanent(Lock lock) {
    return lock == Lock::Permalocked || lock == Lock::Permaunlocked;
}

}  // namespace

std::uint16_t crc16(ByteView bytes) {
    unsigned crc = 0xFFFF;
    for (const std::uint8_t byte : bytes) {
        crc ^= unsigned{byte} << 8;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 0x8000) != 0 ? (crc << 1) ^ 0x1021 : crc << 1;
        }
    }
    return static_cast<std::uint16_t>(~crc);
}

Tag::Tag(TagSpec spec)
    : custom(std::move(spec.custom)),
      name_(std::move(spec.name)),
      banks_{Bytes(), Bytes(2 * (first_epc_word + max_epc_words)), std::move(spec.tid), std::move(spec.user)},
      locks_(spec.locks),
      permalocked_blocks_((memory(Bank::User).size() / 2 + permalock_block_words - 1) / permalock_block_words),
      umi_fixed_((spec.pc.value_or(0) & pc_umi) != 0),
      antennas_(spec.antennas),
      rssi_(spec.rssi),
      weak_(spec.weak),
      worn_(spec.worn),
      miss_(spec.miss) {
    Bytes& reserved = banks_[std::to_underlying(Bank::Reserved)];
    append_be(reserved, spec.kill, 4);
    append_be(reserved, spec.access, 4);

    Bytes identity;
    append_be(identity, spec.pc.value_or(spec.epc.size() / 2 << pc_length_shift), 2);
    append(identity, spec.epc);
    store(Bank::Epc, pc_word, identity);
}

bool Tag::hears(unsigned antenna) const {
    return !killed_ && includes(antennas_, antenna);
}

std::uint16_t Tag::pc() const {
    return Cursor(words_at(memory(Bank::Epc), pc_word, 1)).be16();
}

Bytes Tag::epc() const {
    const ByteView epc = words_at(memory(Bank::Epc), first_epc_word, pc() >> pc_length_shift);
    return {epc.begin(), epc.end()};
}

std::uint16_t Tag::crc() const {
    return Cursor(words_at(memory(Bank::Epc), crc_word, 1)).be16();
}

Bytes Tag::reply() const {
    Bytes reply;
    append(reply, words_at(memory(Bank::Epc), pc_word, 1 + (pc() >> pc_length_shift)));
    append_be(reply, crc(), 2);
    return reply;
}

std::uint32_t Tag::kill_password() const {
    return Cursor(words_at(memory(Bank::Reserved), 0, 2)).be32();
}

std::uint32_t Tag::access_password() const {
    return Cursor(words_at(memory(Bank::Reserved), 2, 2)).be32();
}

Outcome Tag::secure(Password password) const {
    if (const auto error = admit(password)) {
        return {error};
    }
    return secured(password) ? Outcome{} : Outcome{Error::NoReply};
}

Outcome Tag::read(Bank bank, std::size_t address, std::size_t count, Password password) const {
    if (const auto error = admit(password)) {
        return {error};
    }
    const std::size_t size = memory(bank).size() / 2;
    if (address >= size || count > size - address) {
        return {Error::MemoryOverrun};
    }
    if (count == 0) {
        const std::size_t epc_end = first_epc_word + (pc() >> pc_length_shift);
        count = (bank == Bank::Epc && address < epc_end ? epc_end : size) - address;
    }
    if (bank == Bank::Reserved &&
        (locked(area_at(bank, address), password) || locked(area_at(bank, address + count - 1), password))) {
        return {Error::MemoryLocked};
    }
    const ByteView data = words_at(memory(bank), address, count);
    return {.data = {data.begin(), data.end()}};
}

Outcome Tag::write(Bank bank, std::size_t address, ByteView data, Password password) {
    Outcome outcome{admit(password)};
    // The tag stays secured while its access password is overwritten.
    const Password proof = secured(password) ? Password(access_password()) : std::nullopt;
    while (outcome.ok() && outcome.words < data.size() / 2) {
        leave_if_due();
        outcome.error = antennas_ == 0 ? Error::NoReply : check_write(bank, address + outcome.words, proof);
        if (outcome.ok()) {
            const ByteView word = words_at(data, outcome.words, 1);
            store(bank, address + outcome.words,
                  Bytes{word[0], static_cast<std::uint8_t>(word[1] & (worn_ ? 0xFE : 0xFF))});
            ++outcome.words;
            ++counters_.words_written;
            changed_ = true;
            if (words_until_leaving_) {
                --*words_until_leaving_;
            }
            leave_if_due();
        }
    }
    return outcome;
}

Outcome Tag::block_write(Bank bank, std::size_t address, ByteView data, Password password) {
    std::optional<Error> error = admit(password);
    for (std::size_t word = 0; !error && word < data.size() / 2; ++word) {
        error = check_write(bank, address + word, password);
    }
    return error ? Outcome{error} : write(bank, address, data, password);
}

Outcome Tag::block_erase(Bank bank, std::size_t address, std::size_t count, Password password) {
    return block_write(bank, address, Bytes(2 * count), password);
}

Outcome Tag::lock(std::uint16_t mask, std::uint16_t action, Password password) {
    if (Outcome outcome = secure(password); !outcome.ok()) {
        return outcome;
    }
    if (weak_) {
        return {Error::InsufficientPower};
    }
    Locks wanted = locks_;
    for (std::size_t area = 0; area < wanted.size(); ++area) {
        const std::size_t shift = 2 * (wanted.size() - 1 - area);
        const unsigned changed = mask >> shift & 3U;
        wanted[area] = static_cast<Lock>((std::to_underlying(locks_[area]) & ~changed) | (action >> shift & changed));
        if (is_permanent(locks_[area]) && wanted[area] != locks_[area]) {
            return {Error::MemoryLocked};
        }
    }
    locks_ = wanted;
    ++counters_.lock_commands;
    changed_ = true;
    return {};
}

Outcome Tag::kill(std::uint32_t password) {
    if (const auto error = admit(std::nullopt)) {
        return {error};
    }
    if (kill_password() == 0) {
        return {Error::Other};
    }
    if (password != kill_password()) {
        return {Error::WrongPassword};
    }
    if (weak_) {
        return {Error::InsufficientPower};
    }
    killed_ = true;
    ++counters_.kill_commands;
    changed_ = true;
    return {};
}

Outcome Tag::block_permalock(Bank bank, std::size_t pointer, ByteView mask, Password password) {
    if (const auto error = check_permalock(bank, pointer, password)) {
        return {error};
    }
    if (weak_) {
        return {Error::InsufficientPower};
    }
    std::vector<bool> wanted = permalocked_blocks_;
    for (std::size_t bit = 0; bit < mask.size() * 8; ++bit) {
        const std::size_t block = pointer * blocks_per_mask_word + bit;
        if (bit_at(mask, bit)) {
            if (block >= wanted.size()) {
                return {Error::MemoryOverrun};
            }
            wanted[block] = true;
        }
    }
    permalocked_blocks_ = wanted;
    ++counters_.lock_commands;
    changed_ = true;
    return {};
}

Outcome Tag::read_permalocks(Bank bank, std::size_t pointer, std::size_t range, Password password) const {
    if (const auto error = check_permalock(bank, pointer, password)) {
        return {error};
    }
    if (range == 0 || (pointer + range - 1) * blocks_per_mask_word >= permalocked_blocks_.size()) {
        return {Error::MemoryOverrun};
    }
    Bytes mask(2 * range);
    for (std::size_t bit = 0; bit < mask.size() * 8; ++bit) {
        const std::size_t block = pointer * blocks_per_mask_word + bit;
        if (block < permalocked_blocks_.size() && permalocked_blocks_[block]) {
            mask[bit / 8] |= static_cast<std::uint8_t>(0x80U >> (bit % 8));
        }
    }
    return {.data = mask};
}

std::optional<Error> Tag::admit(Password password) const {
    if (killed_ || antennas_ == 0) {
        return Error::NoReply;
    }
    if (password && *password != access_password()) {
        return Error::WrongPassword;
    }
    return std::nullopt;
}

bool Tag::locked(Area area, Password password) const {
    return lock_of(area) == Lock::Permalocked || (lock_of(area) == Lock::Locked && !secured(password));
}

std::optional<Error> Tag::check_write(Bank bank, std::size_t address, Password password) const {
    if (address >= memory(bank).size() / 2) {
        return Error::MemoryOverrun;
    }
    if (locked(area_at(bank, address), password) || (bank == Bank::Epc && address == crc_word) ||
        (bank == Bank::User && permalocked_blocks_[address / permalock_block_words])) {
        return Error::MemoryLocked;
    }
    return weak_ ? std::optional(Error::InsufficientPower) : std::nullopt;
}

std::optional<Error> Tag::check_permalock(Bank bank, std::size_t pointer, Password password) const {
    if (const auto error = secure(password).error) {
        return error;
    }
    if (bank != Bank::User) {
        return Error::NoReply;
    }
    if (pointer * blocks_per_mask_word >= permalocked_blocks_.size()) {
        return Error::MemoryOverrun;
    }
    return std::nullopt;
}

void Tag::store(Bank bank, std::size_t address, ByteView data) {
    std::ranges::copy(data, banks_.at(std::to_underlying(bank)).begin() + static_cast<std::ptrdiff_t>(2 * address));

    // The tag computes the UMI from bits 3 to 7 of user memory, whatever was written to the PC (Gen2 6.3.2.1.2.2).
    const Bytes& user = memory(Bank::User);
    const bool umi = umi_fixed_ || (!user.empty() && (user[0] & 0x1F) != 0);
    Bytes& epc_bank = banks_[std::to_underlying(Bank::Epc)];
    put_word(epc_bank, pc_word, umi ? pc() | pc_umi : pc() & ~pc_umi);
    put_word(epc_bank, crc_word, crc16(words_at(epc_bank, pc_word, 1 + (pc() >> pc_length_shift))));
}

void Tag::leave_if_due() {
    if (words_until_leaving_ == 0U) {
        words_until_leaving_.reset();
        motion_.reset();
        antennas_ = 0;
    }
}

void Tag::follow_motion(unsigned antenna) {
    if (motion_) {
        const Motion::Reception reception = motion_->reception(antenna);
        antennas_ = reception.antennas;
        rssi_ = reception.rssi;
    }
}

void Tag::set_powered(bool powered, Time now, Duration s0_persistence) {
    if (!powered && !unpowered_since_) {
        unpowered_since_ = now;
    } else if (powered && unpowered_since_) {
        if (now - *unpowered_since_ >= s0_persistence) {
            set_flag(Session::S0, Flag::A, now);
        }
        if (now - *unpowered_since_ > unpowered_persistence) {
            set_flag(Session::S2, Flag::A, now);
            set_flag(Session::S3, Flag::A, now);
            selected_ = false;
        }
        unpowered_since_.reset();
    }
}

Flag Tag::flag(Session session, Time now) const {
    if (session == Session::S1 && now - s1_set_at_ > s1_persistence) {
        return Flag::A;
    }
    return flags_.at(std::to_underlying(session));
}

void Tag::set_flag(Session session, Flag flag, Time now) {
    flags_.at(std::to_underlying(session)) = flag;
    if (session == Session::S1) {
        s1_set_at_ = now;
    }
}

}  // namespace rfidsim::gen2
