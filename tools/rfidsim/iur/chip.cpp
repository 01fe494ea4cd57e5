#include "tools/rfidsim/iur/chip.h"

#include <algorithm>
#include <array>

#include "tools/rfidsim/base/text.h"

namespace rfidsim::iur::chip {
namespace {

constexpr std::string_view absent = "none";
constexpr std::array<std::string_view, 3> tid_concealments{"none", "some", "all"};
constexpr std::array<std::string_view, 3> ranges{"normal", "toggled", "reduced"};
constexpr unsigned pc_length_shift = 11;

Bytes bytes_in(std::string_view value) {
    return value == absent ? Bytes() : from_hex(value);
}

std::size_t visible_words(const gen2::Tag& tag, gen2::Bank bank, gen2::Password password) {
    constexpr std::size_t crc_and_pc = 2;
    constexpr std::size_t class_and_model = 2;
    const std::size_t size = tag.memory(bank).size() / 2;
    if (password || tag.access_password() == 0) {
        return size;
    }
    if (bank == gen2::Bank::Epc && tag.custom.at("hide-epc") == "1") {
        return crc_and_pc + tag.epc().size() / 2;
    }
    if (bank == gen2::Bank::Tid && tag.custom.at("hide-tid") != "none") {
        return tag.custom.at("hide-tid") == "some" ? std::min(size, class_and_model) : 0;
    }
    return bank == gen2::Bank::User && tag.custom.at("hide-user") == "1" ? 0 : size;
}

}  // namespace

std::map<std::string, std::string> first_state() {
    return {{"key0", "none"},     {"key1", "none"},   {"response", "none"}, {"hide-epc", "0"},
            {"hide-tid", "none"}, {"hide-user", "0"}, {"range", "normal"}};
}

void check_state(std::string_view key, std::string_view value) {
    const auto expect = [&](bool valid, const std::string& expected) {
        if (!valid) {
            throw BadInput(std::string(key) + " must be " + expected + ", not " + quote(value));
        }
    };
    if (key.starts_with("key")) {
        expect(value == absent || bytes_in(value).size() == aes_block_size, "32 hex digits or none");
    } else if (key == "response") {
        expect(value == absent || !bytes_in(value).empty(), "hex digits or none");
    } else if (key == "hide-tid") {
        expect(std::ranges::count(tid_concealments, value) != 0, "none, some or all");
    } else if (key == "range") {
        expect(std::ranges::count(ranges, value) != 0, "normal, toggled or reduced");
    } else {
        expect(value == "0" || value == "1", "0 or 1");
    }
}

gen2::Outcome conceal(gen2::Tag& tag, const Concealment& concealment, gen2::Password password) {
    if (gen2::Outcome outcome = tag.secure(password); !outcome.ok()) {
        return outcome;
    }
    if (tag.access_password() == 0) {
        return {gen2::Error::NoReply};
    }
    if (concealment.epc_words != tag.epc().size() / 2) {
        Bytes pc;
        append_be(pc, concealment.epc_words << pc_length_shift | tag.pc() % (1U << pc_length_shift), 2);
        if (gen2::Outcome outcome = tag.write(gen2::Bank::Epc, 1, pc, password); !outcome.ok()) {
            return outcome;
        }
    }
    tag.custom["hide-epc"] = concealment.hide_epc ? "1" : "0";
    tag.custom["hide-tid"] = tid_concealments.at(concealment.hide_tid);
    tag.custom["hide-user"] = concealment.hide_user ? "1" : "0";
    tag.custom["range"] = ranges.at(concealment.range);
    return {};
}

gen2::Outcome read(const gen2::Tag& tag, gen2::Bank bank, std::size_t address, std::size_t count,
                   gen2::Password password) {
    gen2::Outcome outcome = tag.read(bank, address, count, password);
    if (!outcome.ok()) {
        return outcome;
    }
    const std::size_t visible = visible_words(tag, bank, password);
    if (address + std::max<std::size_t>(count, 1) > visible) {
        return {gen2::Error::MemoryOverrun};
    }
    outcome.data.resize(std::min(outcome.data.size(), 2 * (visible - address)));
    return outcome;
}

gen2::Outcome write(gen2::Tag& tag, gen2::Bank bank, std::size_t address, ByteView data, gen2::Password password) {
    const std::size_t visible = visible_words(tag, bank, password);
    const std::size_t room = 2 * (visible - std::min(address, visible));
    gen2::Outcome outcome = tag.write(bank, address, data.first(std::min(room, data.size())), password);
    if (outcome.ok() && room < data.size()) {
        outcome.error = gen2::Error::MemoryOverrun;
    }
    return outcome;
}

std::optional<Tam> parse_tam(ByteView message) {
    constexpr std::uint8_t tam1 = 0x00;
    constexpr std::uint8_t tam2_long_blocks = 0x20;
    constexpr std::uint8_t tam2_short_blocks = 0x30;
    constexpr std::array profiles{gen2::Bank::Epc, gen2::Bank::Tid, gen2::Bank::User};
    if (message.empty() || (message[0] != tam1 && message[0] != tam2_long_blocks && message[0] != tam2_short_blocks)) {
        return std::nullopt;
    }
    const std::size_t bare_size = message[0] == tam1 ? 2 : 5;
    if (message.size() != bare_size && message.size() != bare_size + challenge_size) {
        return std::nullopt;
    }
    Cursor fields(message.subspan(1));
    Tam tam{.key = fields.u8(), .challenge = fields.copy(message.size() - bare_size)};
    if (message[0] == tam1) {
        return tam;
    }
    const unsigned place = fields.be16();
    const unsigned extent = fields.u8();
    const unsigned profile = place >> 12;
    const auto protection = static_cast<Protection>(extent & 0x0F);
    if (profile >= profiles.size() || protection > Protection::CbcAndCmac) {
        return std::nullopt;
    }
    const std::size_t block_words = message[0] == tam2_long_blocks ? 4 : 1;
    tam.custom = {profiles[profile], (place & 0x0FFF) * block_words, ((extent >> 4) + 1) * block_words, protection};
    return tam;
}

std::optional<AesKey> key_of(const gen2::Tag& tag, std::uint8_t index) {
    const auto found = tag.custom.find("key" + std::to_string(index));
    if (found == tag.custom.end() || found->second == absent) {
        return std::nullopt;
    }
    AesKey key{};
    std::ranges::copy(from_hex(found->second), key.begin());
    return key;
}

gen2::Outcome authenticate(const gen2::Tag& tag, const Tam& tam, std::mt19937& random) {
    constexpr std::size_t mac_size = 12;
    const std::optional<AesKey> key = key_of(tag, tam.key);
    if (!key) {
        return {not_supported};
    }
    if (tam.challenge.size() != challenge_size) {
        return {crypto_suite_error};
    }
    Bytes plain{0x96, 0xC5};
    append_be(plain, random() & 0xFFFFFFFF, 4);
    append(plain, tam.challenge);
    if (!tam.custom) {
        return {.data = aes_encrypt(*key, plain)};
    }

    // The key stands in for the access password, so this reads hidden memory too.
    gen2::Outcome custom = tag.read(tam.custom->bank, tam.custom->address, tam.custom->words, std::nullopt);
    if (!custom.ok()) {
        return custom;
    }
    const Protection protection = tam.custom->protection;
    Bytes response;
    if (protection == Protection::Cbc || protection == Protection::CbcAndCmac) {
        append(plain, custom.data);
        plain.resize((plain.size() + aes_block_size - 1) / aes_block_size * aes_block_size);
        response = aes_encrypt(*key, plain);
    } else {
        response = aes_encrypt(*key, plain);
        append(response, custom.data);
    }
    if (protection == Protection::Cmac || protection == Protection::CbcAndCmac) {
        const Bytes mac = aes_cmac(*key, response);
        append(response, ByteView(mac).first(mac_size));
    }
    return {.data = response};
}

Bytes response_buffer(const gen2::Tag& tag) {
    return bytes_in(tag.custom.at("response"));
}

void fill_response_buffer(gen2::Tag& tag, ByteView response) {
    tag.custom["response"] = response.empty() ? std::string(absent) : to_hex(response);
}

}  // namespace rfidsim::iur::chip
