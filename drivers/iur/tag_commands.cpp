#include "drivers/iur/tag_commands.h"

#include <algorithm>

#include "drivers/iur/wire/records.h"

namespace rfidd::iur {
namespace {

constexpr std::size_t challenge_size = 10;

// Each list is in the order of its codes.
const std::vector<std::string> select_targets{"s0", "s1", "s2", "s3", "sl"};
const std::vector<std::string> hidden_parts{"none", "some", "all"};
const std::vector<std::string> tag_ranges{"normal", "toggle", "reduced"};
const std::vector<std::string> tam_protections{"plain", "cbc", "cmac", "cbc+cmac"};

template <std::integral T>
T number_in(const Values& arguments, std::string_view name, T fallback = 0) {
    return value_or(arguments, name, fallback).template integer<T>();
}

/// The first choice is the default.
std::uint8_t code_in(const Values& arguments, std::string_view name, const std::vector<std::string>& choices) {
    const Value choice = value_or(arguments, name, choices.front());
    return static_cast<std::uint8_t>(std::ranges::find(choices, choice.text()) - choices.begin());
}

Param pointer_argument() {
    return Param::integer("pointer", 0, 65535, "", "The first group of 16 blocks; by default 0");
}

std::vector<Param> crypto_arguments() {
    return {
        Param::integer("key", 0, 1, "", "Which of the tag's keys; by default 0"),
        Param::hex("challenge", challenge_size, challenge_size,
                   "A random number; without it the reader uses its own key"),
        Param::choice("bank", {"epc", "tid", "user"}, "Asks for memory from this bank too, which makes it TAM2"),
        Param::integer("offset", 0, 4095, "", "TAM2: the first block of 64 bits"),
        Param::integer("blocks", 1, 16, "", "TAM2: how many blocks; by default 1"),
        Param::choice("protection", tam_protections, "TAM2: how the tag protects the memory"),
        Param::integer("time-ms", 0, 255, "ms", "How long the tag needs to compute"),
    };
}

/// Only the two tag authentication messages of ISO 29167-10: a free message could change a tag's keys.
CryptoMessage crypto_in(const Values& arguments) {
    std::optional<TamData> data;
    if (const Value* bank = find(arguments, "bank")) {
        data =
            TamData{parse_bank(bank->text()), number_in<std::uint16_t>(arguments, "offset"),
                    number_in<std::uint8_t>(arguments, "blocks", 1), code_in(arguments, "protection", tam_protections)};
    } else if (arguments.contains("offset") || arguments.contains("blocks") || arguments.contains("protection")) {
        throw Error(Errc::InvalidArgument, "offset, blocks and protection need the argument 'bank'");
    }
    CryptoMessage crypto{.message = tam_message(number_in<std::uint8_t>(arguments, "key"),
                                                value_or(arguments, "challenge", "").bytes(), data)};
    if (const Value* time = find(arguments, "time-ms")) {
        crypto.time_ms = time->integer<std::uint8_t>();
    }
    return crypto;
}

/// The manual counts DATA_LEN in bits here and in bytes there, so the frame's length decides.
Values counted_data(ByteView reply) {
    return {{"data", to_hex(reply.subspan(std::min<std::size_t>(reply.size(), 2)))}};
}

Task<Values> broadcast(TagAccess& tags, Radio& radio, const Command::Call& call, Request request) {
    const std::vector<Antenna> antennas = co_await radio.antennas();
    co_await radio.keep_on(number_in(call.arguments, "antenna", antennas.front()));
    const Reply reply = co_await tags.conclude(std::move(request));
    // No tag answers these.
    if (reply.status != Status::Ok && reply.status != Status::NoTransponder) {
        throw status_error(reply.status, reply.data);
    }
    co_return Values();
}

Task<Values> read_bank(TagAccess& tags, const Command::Call& call) {
    const Addressee tag = co_await tags.approach(call.target);
    const Bank bank = parse_bank(call.arguments.at("bank").text());
    const Bytes reply = answer_in(
        co_await tags.conclude(request::read_bank(tag, bank, number_in<std::uint16_t>(call.arguments, "word"))));
    co_return Values{{"data", to_hex(parse_words(reply))}};
}

Task<Values> recommission(Gen2Commands& gen2, const Command::Call& call) {
    const Password password = parse_password(call.arguments.at("kill-password").text(), "kill-password");
    co_await gen2.kill(call.target, password, number_in<std::uint8_t>(call.arguments, "bits"));
    co_return Values();
}

Task<Values> block_permalock(Gen2Commands& gen2, const Command::Call& call) {
    const Bytes mask = call.arguments.at("mask").bytes();
    if (mask.size() % 2 != 0) {
        throw Error(Errc::InvalidArgument, "mask takes 4 hex digits for each group of 16 blocks");
    }
    const auto pointer = number_in<std::uint16_t>(call.arguments, "pointer");
    co_await gen2.alter(call.target,
                        [&](const Addressee& tag) { return request::block_permalock(tag, pointer, mask); });
    co_return Values();
}

Task<Values> permalock_status(Gen2Commands& gen2, const Command::Call& call) {
    const auto pointer = number_in<std::uint16_t>(call.arguments, "pointer");
    const auto range = number_in<std::uint8_t>(call.arguments, "range", 1);
    const Bytes mask = co_await gen2.query(
        call.target, [&](const Addressee& tag) { return request::permalock_status(tag, pointer, range); },
        [&](const Addressee& tag) { return request::permalock_status(tag, pointer, range, true); });
    co_return Values{{"mask", to_hex(mask)}};
}

Task<Values> untraceable(Gen2Commands& gen2, const Command::Call& call) {
    if (call.target.password == 0) {
        throw Error(Errc::InvalidArgument, "a tag ignores untraceable unless it has an access password; give that");
    }
    const Concealment what{
        .epc_words = number_in(call.arguments, "epc-words", call.target.tag.epc.words()),
        .rest_of_epc = value_or(call.arguments, "hide-epc", false).flag(),
        .tid = Concealment::Part{code_in(call.arguments, "hide-tid", hidden_parts)},
        .user = value_or(call.arguments, "hide-user", false).flag(),
        .range = Concealment::Range{code_in(call.arguments, "range", tag_ranges)},
    };
    co_await gen2.alter(call.target, [&](const Addressee& tag) { return request::untraceable(tag, what); });
    co_return Values();
}

Task<Values> authenticate(Gen2Commands& gen2, const Command::Call& call) {
    const CryptoMessage crypto = crypto_in(call.arguments);
    const bool host_has_key = call.arguments.contains("challenge");
    co_return counted_data(co_await gen2.query(
        call.target, [&](const Addressee& tag) { return request::authenticate(tag, crypto, host_has_key); }));
}

Task<Values> read_tag_buffer(Gen2Commands& gen2, const Command::Call& call) {
    const auto start = number_in<std::uint16_t>(call.arguments, "start");
    const auto bits = number_in<std::uint16_t>(call.arguments, "bits");
    co_return counted_data(co_await gen2.query(
        call.target, [&](const Addressee& tag) { return request::read_tag_buffer(tag, start, bits); }));
}

}  // namespace

std::vector<Command> memory_commands(TagAccess& tags, Gen2Commands& gen2, Radio& radio) {
    using Call = Command::Call;
    return {
        {.name = "read-bank",
         .help = "Reads a bank of up to 128 words to its end",
         .arguments = {Param::choice("bank", {"reserved", "epc", "tid", "user"}, "The bank").required(),
                       Param::integer("word", 0, 65535, "", "The first word; by default 0")},
         .run = [&tags](const Call& call) { return read_bank(tags, call); },
         .permission = Permission::None,
         .on_tag = true},
        {.name = "select",
         .help = "Sends Gen2's Select, and keeps the field on as rf-on does",
         .arguments = {Param::choice("target", select_targets, "The flag to change").required(),
                       Param::integer("action", 0, 7, "",
                                      "Gen2's action: 0 sets matching tags to A or SL, the others not")
                           .required(),
                       Param::text("mask", 96, "As BANK:BIT:HEX[/BITS]; by default every tag matches"),
                       Param::antenna(all_antennas, "By default the first in use")},
         .run =
             [&tags, &radio](const Call& call) {
                 const Value* mask = find(call.arguments, "mask");
                 return broadcast(tags, radio, call,
                                  request::select(code_in(call.arguments, "target", select_targets),
                                                  number_in<std::uint8_t>(call.arguments, "action"),
                                                  mask != nullptr ? Mask::parse(mask->text()) : Mask()));
             },
         .permission = Permission::Manage},
        {.name = "block-permalock",
         .help = "Locks blocks of user memory for good",
         .arguments =
             {pointer_argument(),
              Param::hex("mask", 2, 64, "16 bits for each group; the first bit is the first block").required()},
         .run = [&gen2](const Call& call) { return block_permalock(gen2, call); },
         .permission = Permission::Destroy,
         .on_tag = true,
         .alters = true,
         .needs_force = "it cannot be undone, and the layout of its request is inferred from a damaged table"},
        {.name = "permalock-status",
         .help = "Which blocks of user memory are locked for good",
         .arguments = {pointer_argument(), Param::integer("range", 1, 32, "", "How many groups; by default 1")},
         .run = [&gen2](const Call& call) { return permalock_status(gen2, call); },
         .permission = Permission::None,
         .on_tag = true},
        {.name = "recommission",
         .help = "Sends Kill with recommissioning bits, which kills a tag that does not know them",
         .arguments = {Param::password("kill-password", "The tag's kill password").required(),
                       Param::integer("bits", 1, 7, "", "Gen2's three recommissioning bits").required()},
         .run = [&gen2](const Call& call) { return recommission(gen2, call); },
         .permission = Permission::Destroy,
         .on_tag = true,
         .alters = true},
        {.name = "untraceable",
         .help = "Hides parts of a tag's memory, or reduces its range; needs its access password",
         .arguments = {Param::integer("epc-words", 0, 31, "words", "The EPC's new length; by default its present one"),
                       Param::flag("hide-epc", "Hide the EPC memory beyond that length"),
                       Param::choice("hide-tid", hidden_parts, "How much of the TID to hide"),
                       Param::flag("hide-user", "Hide user memory"),
                       Param::choice("range", tag_ranges, "The tag's operating range")},
         .run = [&gen2](const Call& call) { return untraceable(gen2, call); },
         .permission = Permission::Destroy,
         .on_tag = true,
         .alters = true},
    };
}

std::vector<Command> crypto_commands(TagAccess& tags, Gen2Commands& gen2, Radio& radio) {
    using Call = Command::Call;
    std::vector<Param> for_challenge = crypto_arguments();
    *std::ranges::find(for_challenge, "challenge", &Param::name) =
        Param::hex("challenge", challenge_size, challenge_size, "A random number").required();
    for_challenge.push_back(Param::antenna(all_antennas, "By default the first in use"));
    return {
        {.name = "authenticate",
         .help = "Authenticates a tag with AES (TAM1 or TAM2); with a challenge, gives the tag's response undecoded",
         .arguments = crypto_arguments(),
         .run = [&gen2](const Call& call) { return authenticate(gen2, call); },
         .permission = Permission::None,
         .on_tag = true},
        {.name = "challenge",
         .help = "Has all tags compute a response for read-tag-buffer, and keeps the field on as rf-on does",
         .arguments = for_challenge,
         .run =
             [&tags, &radio](const Call& call) {
                 return broadcast(tags, radio, call, request::challenge(crypto_in(call.arguments)));
             },
         .permission = Permission::Manage},
        {.name = "read-tag-buffer",
         .help = "Reads a tag's response buffer",
         .arguments = {Param::integer("start", 0, 65535, "", "Where to start; by default 0"),
                       Param::integer("bits", 0, 65535, "bits", "How much; by default all")},
         .run = [&gen2](const Call& call) { return read_tag_buffer(gen2, call); },
         .permission = Permission::None,
         .on_tag = true},
    };
}

}  // namespace rfidd::iur
