#include "tools/rfidsim/iur/tag_commands.h"

#include <algorithm>
#include <utility>

namespace rfidsim::iur {
namespace {

// MODE
constexpr unsigned addressed = 0x01;
constexpr unsigned with_recommissioning = 0x08;
constexpr unsigned with_id_length = 0x10;
constexpr unsigned extended_address = 0x20;
constexpr unsigned whole_bank = 0x40;

// BANK
constexpr unsigned with_password = 0x80;
constexpr unsigned bank_number_bits = 0x03;

// AUTH_MODE
constexpr unsigned with_crypto_time = 0x04;
constexpr unsigned key_in_host = 0x80;

constexpr std::size_t fixed_id_size = 12;
constexpr std::uint8_t word_size = 2;
constexpr std::size_t most_words_read = 167;
constexpr std::size_t most_words_written = 128;
constexpr std::size_t largest_whole_bank = 128;
constexpr std::uint8_t aes_suite = 0x00;
constexpr Duration access_time = 8ms;
constexpr Duration word_write_time = 4ms;

/// A length byte, then nothing or four bytes.
gen2::Password take_password(Cursor& request) {
    const ByteView bytes = request.take(request.u8());
    require(bytes.empty() || bytes.size() == 4, Status::RangeError);
    return bytes.empty() ? std::nullopt : gen2::Password(Cursor(bytes).be32());
}

std::size_t address_size(unsigned mode) {
    return has(mode, extended_address) ? 2 : 1;
}

std::size_t take_address(Cursor& request, unsigned mode) {
    return address_size(mode) == 2 ? request.be16() : request.u8();
}

struct CryptoRequest {
    bool host_has_key = false;
    std::uint8_t suite = 0;
    std::optional<chip::Tam> tam;
};

/// AUTH_MODE and all that follows it.
CryptoRequest take_crypto_request(Cursor& request, unsigned options) {
    const unsigned mode = request.u8();
    const std::uint8_t suite = request.u8();
    request.take(has(mode, with_crypto_time) ? 1 : 0);
    const ByteView message = request.take(request.be16());
    require_end(request);
    require(!has(mode, ~(options | with_crypto_time)), Status::RangeError);
    return {has(mode, key_in_host), suite, chip::parse_tam(message)};
}

Reply with_data_length(std::size_t length, ByteView data) {
    Reply reply{.time = access_time};
    append_be(reply.data, length, 2);
    append(reply.data, data);
    return reply;
}

/// Access is sent, and can fail, before a command that would work without it.
void require_password(const gen2::Tag& tag, gen2::Password password) {
    require(!password || tag.secure(password).ok(), Status::AuthentError);
}

}  // namespace

Reply TagCommands::read(Cursor& request) {
    const Target target = take_target(request, extended_address | whole_bank);
    const std::size_t address = take_address(request, target.mode);
    const std::size_t wanted = request.u8();
    require_end(request);
    const bool to_the_end = has(target.mode, whole_bank);
    require(to_the_end || wanted > 0, Status::RangeError);
    require(to_the_end || wanted <= most_words_read, Status::AddressError);

    const auto outcome =
        chip::read(*find(target, settings_.iddib), target.bank, address, to_the_end ? 0 : wanted, target.password);
    if (!outcome.ok()) {
        return report(outcome);
    }
    const std::size_t words = outcome.data.size() / word_size;
    require(!to_the_end || address + words <= largest_whole_bank, Status::AddressError);
    Reply reply{.data = {static_cast<std::uint8_t>(words), word_size}, .time = access_time};
    for (Cursor data(outcome.data); !data.empty();) {
        constexpr std::uint8_t security_status = 0;
        reply.data.push_back(security_status);
        append(reply.data, data.take(word_size));
    }
    return reply;
}

Reply TagCommands::write(Cursor& request) {
    const Target target = take_target(request, extended_address);
    const std::size_t address = take_address(request, target.mode);
    const std::size_t words = request.u8();
    const std::size_t size = request.u8();
    const ByteView data = request.take(words * size);
    require_end(request);
    require(words > 0 && size == word_size, Status::RangeError);
    require(words <= most_words_written, Status::AddressError);

    const gen2::Outcome outcome =
        chip::write(*find(target, settings_.iddib), target.bank, address, data, target.password);
    Reply reply = report(outcome, Answer::Write);
    reply.time += word_write_time * static_cast<int>(outcome.words);
    if (reply.status == Status::WriteError || reply.status == Status::TagError) {
        append_be(reply.data, address + outcome.words, address_size(target.mode));
    }
    return reply;
}

Reply TagCommands::select(Cursor& request) {
    const std::uint8_t mode = request.u8();
    gen2::Select select{.target = gen2::SelectTarget{request.u8()},
                        .action = gen2::SelectAction{request.u8()},
                        .bank = gen2::Bank{request.u8()},
                        .offset = request.be32(),
                        .length = request.u8()};
    select.mask = request.copy((select.length + 7) / 8);
    const std::uint8_t reserved = only_byte(request);
    require(mode == 0 && reserved == 0 && select.target <= gen2::SelectTarget::Sl &&
                select.action <= gen2::SelectAction::KeepInvert && select.bank <= gen2::Bank::User &&
                select.offset <= 0xFFFF,
            Status::RangeError);
    air_.select(select);
    return {};
}

Reply TagCommands::kill(Cursor& request) {
    const Target target = take_target(request, with_recommissioning);
    const gen2::Password password = take_password(request);
    // A tag that cannot be recommissioned ignores these bits, and dies.
    request.take(has(target.mode, with_recommissioning) ? 1 : 0);
    require_end(request);
    require(password.has_value(), Status::RangeError);
    return report(find_for_epc_command(target)->kill(*password), Answer::Kill);
}

Reply TagCommands::lock(Cursor& request) {
    const Target target = take_target(request, 0);
    const std::uint8_t type = request.u8();
    const ByteView payload = request.take(request.u8());
    const gen2::Password password = take_password(request);
    require_end(request);
    require(password || variant_.request_layout != RequestLayout::Long, Status::LengthError);
    require(type == gen2_transponder && payload.size() == 3, Status::RangeError);

    // Ten mask bits, ten action bits, and four that fill the last byte.
    const auto mask = static_cast<std::uint16_t>(payload[0] << 2 | payload[1] >> 6);
    const auto action = static_cast<std::uint16_t>((payload[1] & 0x3F) << 4 | payload[2] >> 4);
    return report(find_for_epc_command(target)->lock(mask, action, password ? password : target.password),
                  Answer::Lock);
}

Reply TagCommands::block_permalock(Cursor& request) {
    const Target target = take_user_memory_target(request);
    const std::size_t pointer = request.be16();
    const ByteView mask = request.take(word_size * request.u8());
    require_end(request);
    require(!mask.empty(), Status::RangeError);
    return report(find_for_epc_command(target)->block_permalock(target.bank, pointer, mask, target.password),
                  Answer::Lock);
}

Reply TagCommands::permalock_status(Cursor& request) {
    const Target target = take_user_memory_target(request);
    const std::size_t pointer = request.be16();
    const std::size_t range = request.u8();
    // Table 245 ends in a MASK that the text of 8.10 does not have.
    const RequestLayout layout = request.empty() ? RequestLayout::Short : RequestLayout::Long;
    require(request.empty() || request.left() == word_size * range, Status::LengthError);
    require(variant_.request_layout == RequestLayout::Either || variant_.request_layout == layout, Status::LengthError);
    require(range > 0, Status::RangeError);
    return report(find_for_epc_command(target)->read_permalocks(target.bank, pointer, range, target.password));
}

Reply TagCommands::untraceable(Cursor& request) {
    constexpr unsigned reserved_bits = 0xC0F8;
    constexpr unsigned reserved_value = 0b11;
    const Target target = take_target(request, extended_address);
    const std::uint8_t u_flag = request.u8();
    const unsigned hide = request.be16();
    const chip::Concealment concealment{.hide_epc = has(hide, 0x2000),
                                        .epc_words = hide >> 8 & 0x1F,
                                        .hide_tid = hide >> 1 & 0x03,
                                        .hide_user = has(hide, 0x0001),
                                        .range = only_byte(request)};
    require(has(target.mode, extended_address) && u_flag == 0 && !has(hide, reserved_bits) &&
                concealment.hide_tid < reserved_value && concealment.range < reserved_value,
            Status::RangeError);
    return report(chip::conceal(*find_for_epc_command(target), concealment, target.password));
}

Reply TagCommands::authenticate(Cursor& request) {
    const Target target = take_target(request, extended_address);
    auto [host_has_key, suite, tam] = take_crypto_request(request, key_in_host);
    const gen2::TagPtr tag = find_for_epc_command(target);
    require_password(*tag, target.password);
    if (suite != aes_suite || !tam) {
        return report({suite != aes_suite ? chip::not_supported : chip::crypto_suite_error});
    }
    if (!host_has_key) {
        tam->challenge = air_.draw_challenge();
    }
    gen2::Outcome outcome = air_.authenticate(*tag, *tam);
    if (!outcome.ok()) {
        return report(outcome);
    }
    if (!host_has_key) {
        require(settings_.keys.aes.at(tam->key) == chip::key_of(*tag, tam->key), Status::AuthentError);
        const auto& custom = tam->custom;
        outcome = custom ? tag->read(custom->bank, custom->address, custom->words, std::nullopt) : gen2::Outcome{};
    }
    return with_data_length(8 * outcome.data.size(), outcome.data);
}

Reply TagCommands::challenge(Cursor& request) {
    require(request.u8() == 0, Status::RangeError);
    const CryptoRequest crypto = take_crypto_request(request, 0);
    for (const gen2::TagPtr& tag : air_.reachable()) {
        const bool understood = crypto.suite == aes_suite && crypto.tam;
        chip::fill_response_buffer(*tag, understood ? air_.authenticate(*tag, *crypto.tam).data : Bytes());
    }
    return {.time = access_time};
}

Reply TagCommands::read_buffer(Cursor& request) {
    const Target target = take_target(request, extended_address);
    const std::size_t start = word_size * std::size_t{request.be16()};
    const std::size_t bits = request.be16();
    require_end(request);
    const gen2::TagPtr tag = find_for_epc_command(target);
    require_password(*tag, target.password);

    const Bytes buffer = chip::response_buffer(*tag);
    if (start >= buffer.size() || bits > 8 * (buffer.size() - start)) {
        return report({gen2::Error::MemoryOverrun});
    }
    Bytes data = Cursor(ByteView(buffer).subspan(start)).copy(bits == 0 ? buffer.size() - start : (bits + 7) / 8);
    data.back() &= static_cast<std::uint8_t>(0xFF << (8 - bits % 8) % 8);
    return with_data_length(data.size(), data);
}

TagCommands::Target TagCommands::take_target(Cursor& request, unsigned options) const {
    Target target{.mode = request.u8(), .password = air_.stored_password()};
    require(!has(target.mode, ~(addressed | with_id_length | options)), Status::RangeError);
    if (has(target.mode, addressed)) {
        target.id = request.take(has(target.mode, with_id_length) ? request.u8() : fixed_id_size);
    }
    if (has(target.mode, extended_address)) {
        const unsigned bank = request.u8();
        require(!has(bank, ~(with_password | bank_number_bits)), Status::RangeError);
        target.bank = static_cast<gen2::Bank>(bank & bank_number_bits);
        if (has(bank, with_password)) {
            target.password = take_password(request);
        }
    }
    return target;
}

TagCommands::Target TagCommands::take_user_memory_target(Cursor& request) const {
    const Target target = take_target(request, extended_address);
    require(has(target.mode, extended_address) && target.bank == gen2::Bank::User, Status::RangeError);
    return target;
}

gen2::TagPtr TagCommands::find(const Target& target, Iddib kind) {
    std::vector<gen2::TagPtr> tags = air_.reachable();
    if (target.id) {
        std::erase_if(tags, [&](const gen2::TagPtr& tag) { return !air_.addressed_by(*tag, kind, *target.id); });
    } else {
        // Only tags that answer can collide.
        std::erase_if(tags, [&](const gen2::TagPtr& tag) { return !air_.singulate({tag}); });
        require(!tags.empty(), Status::NoTransponder);
        require(tags.size() == 1, Status::RfCommunicationError);
    }
    gen2::TagPtr tag = target.id ? air_.singulate(std::move(tags)) : tags.front();
    require(tag != nullptr, Status::NoTransponder);
    air_.accessed();
    require(air_.genuine(*tag), Status::AuthentError);
    return tag;
}

gen2::TagPtr TagCommands::find_for_epc_command(const Target& target) {
    return find(target, variant_.lock_id == LockId::Epc ? Iddib::Epc : settings_.iddib);
}

/// The reply for what a tag did, with the data that it sent.
Reply TagCommands::report(const gen2::Outcome& outcome, Answer answer) const {
    Reply reply{.data = outcome.data, .time = access_time, .answer = answer};
    if (!outcome.error) {
        return reply;
    }
    if (const auto code = gen2::tag_code(*outcome.error)) {
        reply.status = Status::TagError;
        reply.data = {*code};
    } else {
        reply.status = status_of_silence(*outcome.error, answer);
    }
    return reply;
}

Status TagCommands::status_of_silence(gen2::Error error, Answer answer) const {
    const bool by_cause = variant_.silent_tag == SilentTag::ByCause;
    // 11.3 promises this status for the access password only.
    if (error == gen2::Error::WrongPassword && (by_cause || answer != Answer::Kill)) {
        return Status::AuthentError;
    }
    if (by_cause && answer == Answer::Write) {
        return Status::WriteError;
    }
    return variant_.silent_tag == SilentTag::RfCommunicationError ? Status::RfCommunicationError
                                                                  : Status::NoTransponder;
}

}  // namespace rfidsim::iur
