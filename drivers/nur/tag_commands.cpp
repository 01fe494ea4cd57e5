#include "drivers/nur/commands.h"
#include "drivers/nur/setting_rows.h"

namespace rfidd::nur {
namespace {

constexpr std::int64_t highest_u32 = 0xFFFFFFFF;

struct ExchangeOption {
    const char* name;
    std::uint16_t flag;
    const char* help;
};

constexpr auto exchange_options = std::to_array<ExchangeOption>({
    {"as-write", exchange_flag::as_write, "Wait for the answer as for a write's"},
    {"append-handle", exchange_flag::append_handle, "Send the tag's handle after the bits"},
    {"xor-rn16", exchange_flag::xor_rn16, "Cover the last 16 bits with a new RN16"},
    {"transmit-only", exchange_flag::transmit_only, "Expect no answer"},
    {"no-transmit-crc", exchange_flag::no_transmit_crc, "Send no CRC"},
    {"no-receive-crc", exchange_flag::no_receive_crc, "Leave the answer's CRC unchecked and in place"},
    {"crc5", exchange_flag::crc5, "Send a CRC-5 in place of the CRC-16"},
    {"strip-handle", exchange_flag::strip_handle, "Take the handle off the answer"},
});

std::vector<std::string> tid_policies() {
    return {"show", "hide-serial", "hide"};
}

std::vector<std::string> range_policies() {
    return {"normal", "toggled", "reduced"};
}

Place place_of(const Command::Call& call) {
    return {parse_bank(value_or(call.arguments, "bank", "user").text()), integer_or(call, "word", 0U)};
}

Bytes words_of(const Command::Call& call, const std::string& key) {
    Bytes data = call.arguments.at(key).bytes();
    if (data.size() % 2 != 0) {
        throw Error(Errc::InvalidArgument, "{} takes whole words of 4 hex digits, not {} bytes", key, data.size());
    }
    return data;
}

BitString bits_of(const Command::Call& call, const std::string& key) {
    BitString bits{call.arguments.at(key).bytes()};
    bits.count = integer_or(call, "bits", 8 * bits.bytes.size());
    if ((bits.count + 7) / 8 != bits.bytes.size()) {
        throw Error(Errc::InvalidArgument, "{} bits take {} bytes, and {} has {}", bits.count, (bits.count + 7) / 8,
                    key, bits.bytes.size());
    }
    return bits;
}

Values bit_values(const BitString& bits) {
    return {{"data", to_hex(bits.bytes)}, {"bits", static_cast<std::uint32_t>(bits.count)}};
}

CustomCommand custom_command_of(const Command::Call& call) {
    return {integer_or(call, "code", 0U), integer_or<std::uint8_t>(call, "code-bits", 8), integer_or(call, "bank", 0U),
            integer_or<std::uint8_t>(call, "bank-bits", 2), integer_or(call, "word", 0U)};
}

Task<Values> run_block_write(TagAccess& tags, const Command::Call& call) {
    const Bytes data = words_of(call, "data");
    const auto block_words = integer_or<std::uint8_t>(call, "block-words", 2);
    co_await tags.write(call.target, write_blocks(singulation(call.target), place_of(call), data, block_words),
                        data.size() / 2);
    co_return Values();
}

Task<Values> run_block_erase(TagAccess& tags, const Command::Call& call) {
    const Request request = erase_words(singulation(call.target), place_of(call), integer_or(call, "count", 1U));
    co_await tags.call(call.target, request);
    co_return Values();
}

Task<Values> run_read_permalocks(TagAccess& tags, const Command::Call& call) {
    const Request request = read_permalocks(singulation(call.target), Bank::User, integer_or(call, "group", 0U),
                                            integer_or<std::uint8_t>(call, "count", 1));
    Builder mask;
    for (const std::uint16_t word : parse_permalocks(co_await tags.call(call.target, request))) {
        mask.u16be(word);
    }
    co_return Values{{"mask", to_hex(mask.view())}};
}

Task<Values> run_block_permalock(TagAccess& tags, const Command::Call& call) {
    const Bytes bytes = words_of(call, "mask");
    std::vector<std::uint16_t> mask;
    for (Cursor in(bytes); !in.empty();) {
        mask.push_back(in.u16be());
    }
    co_await tags.call(call.target,
                       set_permalocks(singulation(call.target), Bank::User, integer_or(call, "group", 0U), mask));
    co_return Values();
}

Task<Values> run_custom_read(TagAccess& tags, const Command::Call& call) {
    const unsigned count = integer_or(call, "count", 1U);
    const Request request = custom_read(singulation(call.target), custom_command_of(call), count);
    co_return Values{{"data", to_hex(co_await tags.read(call.target, request, count))}};
}

Task<Values> run_custom_write(TagAccess& tags, const Command::Call& call) {
    const Bytes data = words_of(call, "data");
    co_await tags.write(call.target, custom_write(singulation(call.target), custom_command_of(call), data),
                        data.size() / 2);
    co_return Values();
}

Task<Values> run_custom_exchange(TagAccess& tags, const Command::Call& call) {
    const auto reply_bits = integer_or<std::uint16_t>(call, "reply-bits", 0);
    std::uint16_t flags = reply_bits == 0 ? exchange_flag::any_reply_length : 0;
    for (const ExchangeOption& option : exchange_options) {
        if (flag_of(call, option.name)) {
            flags |= option.flag;
        }
    }
    const Request request = custom_exchange(singulation(call.target), flags, bits_of(call, "data"), reply_bits,
                                            integer_or<std::uint8_t>(call, "timeout-ms", 20));
    co_return Values{{"data", to_hex(co_await tags.call(call.target, request))}};
}

Task<Values> run_read_protect(TagAccess& tags, const Command::Call& call) {
    co_await tags.call(call.target, nxp_read_protect(singulation(call.target), true));
    co_return Values();
}

/// The tag shows zeros, so it cannot be found by its EPC first.
Task<Values> run_read_unprotect(TagAccess& tags, const Command::Call& call) {
    const Password password = parse_password(call.arguments.at("password").text(), "password");
    Request request = nxp_unprotect_any(password);
    if (call.arguments.contains("epc")) {
        request = nxp_read_protect({Mask::epc_prefix(Epc(words_of(call, "epc"))), password}, false);
    }
    co_await tags.call({}, request);
    co_return Values();
}

Task<Values> run_eas(TagAccess& tags, const Command::Call& call) {
    co_await tags.call(call.target, nxp_eas(singulation(call.target), flag_of(call, "on")));
    co_return Values();
}

Task<Values> run_read_qt(TagAccess& tags, const Command::Call& call) {
    const MonzaQt qt = parse_monza_qt(co_await tags.call(call.target, read_monza_qt(singulation(call.target))));
    co_return Values{{"short-range", qt.short_range}, {"public", qt.public_profile}};
}

Task<Values> run_write_qt(TagAccess& tags, const Command::Call& call) {
    const MonzaQt qt{flag_of(call, "short-range"), flag_of(call, "public")};
    co_await tags.call(call.target, write_monza_qt(singulation(call.target), qt));
    co_return Values();
}

Task<Values> run_untraceable(TagAccess& tags, const Command::Call& call) {
    const Untraceable policy{
        .u_flag = flag_of(call, "u-flag"),
        .hide_epc = flag_of(call, "hide-epc"),
        .epc_words = integer_or(call, "epc-words", static_cast<std::uint8_t>(call.target.tag.epc.words())),
        .tid = index_in(tid_policies(), value_or(call.arguments, "tid-policy", "show")),
        .hide_user = flag_of(call, "hide-user"),
        .range = index_in(range_policies(), value_or(call.arguments, "range", "normal"))};
    co_await tags.call(call.target, untraceable(singulation(call.target), policy));
    co_return Values();
}

Task<Values> run_authenticate(TagAccess& tags, const Command::Call& call) {
    const Request request = authenticate(singulation(call.target), integer_or<std::uint8_t>(call, "suite", 0),
                                         bits_of(call, "message"), integer_or<std::uint16_t>(call, "reply-bits", 0),
                                         integer_or<std::uint16_t>(call, "timeout-ms", 25));
    co_return bit_values(parse_authentication(co_await tags.call(call.target, request)));
}

Task<Values> run_read_buffer(TagAccess& tags, const Command::Call& call) {
    const Request request =
        read_buffer(singulation(call.target), integer_or<std::uint16_t>(call, "first-bit", 0),
                    integer_or<std::uint16_t>(call, "bits", 0), integer_or<std::uint16_t>(call, "timeout-ms", 25));
    co_return bit_values(parse_buffer(co_await tags.call(call.target, request)));
}

/// Gathers rows that act on one tag.
struct TagTable {
    using Run = Task<Values> (*)(TagAccess&, const Command::Call&);

    TagAccess& tags;
    std::vector<Command> rows;

    Command& asks(std::string name, std::string help, std::vector<Param> arguments, Run run) {
        return rows.emplace_back(
            Command{std::move(name), std::move(help), std::move(arguments), bound(run, tags), Permission::None, true});
    }
    Command& alters(std::string name, std::string help, std::vector<Param> arguments, Run run, Permission permission) {
        Command& row = asks(std::move(name), std::move(help), std::move(arguments), run);
        row.permission = permission;
        row.alters = true;
        return row;
    }
};

Param first_word_param() {
    return Param::integer("word", 0, highest_u32, "", "The first word; 0 unless given");
}

Param word_count_param() {
    return Param::integer("count", 1, 255, "words", "1 unless given");
}

/// Secret, since the words may be a password or a key.
Param data_param() {
    return Param::hex("data", 2, 200, "The words to write").required().secret();
}

Param bit_count_param() {
    return Param::integer("bits", 1, 1016, "bits", "How many bits to send; all unless given");
}

Param reply_bits_param() {
    return Param::integer("reply-bits", 0, 1023, "bits", "The answer's length; 0, the default, if it is not known");
}

void add_block_commands(TagTable& table) {
    const Param bank = Param::choice("bank", {"reserved", "epc", "tid", "user"}, "user unless given");
    const Param group = Param::integer("group", 0, highest_u32, "", "The first group of 16 blocks; 0 unless given");
    table.alters("block-write", "Writes with Gen2's BlockWrite, in blocks of a chosen size",
                 {bank, first_word_param(), data_param(),
                  Param::integer("block-words", 1, 100, "words", "The size of a block; 2 unless given")},
                 run_block_write, Permission::None);
    table.alters("block-erase", "Clears words with Gen2's BlockErase", {bank, first_word_param(), word_count_param()},
                 run_block_erase, Permission::None);
    table.asks("read-permalocks", "Tells which blocks of user memory are locked for good",
               {group, Param::integer("count", 1, 100, "", "How many groups; 1 unless given")}, run_read_permalocks);
    table
        .alters("block-permalock", "Locks blocks of user memory for good",
                {group, Param::hex("mask", 2, 200, "A bit for each block, the first block highest").required()},
                run_block_permalock, Permission::Destroy)
        .needs_force = "the byte order of the mask is not confirmed, so other blocks may be locked for good";
}

/// The caller chooses the command's code, so even a custom read can be a lock or a kill.
void add_custom_commands(TagTable& table) {
    const auto custom = [](Param last) {
        return std::vector{Param::integer("code", 0, highest_u32, "", "The command's code").required(),
                           Param::integer("code-bits", 1, 32, "bits", "8 unless given"),
                           Param::integer("bank", 0, highest_u32, "", "The bank field; 0 unless given"),
                           Param::integer("bank-bits", 0, 32, "bits", "2 unless given"),
                           first_word_param(),
                           std::move(last)};
    };
    table.alters("custom-read", "Reads with a chip maker's own command", custom(word_count_param()), run_custom_read,
                 Permission::Both);
    table.alters("custom-write", "Writes with a chip maker's own command", custom(data_param()), run_custom_write,
                 Permission::Both);
    std::vector exchange{Param::hex("data", 1, 127, "The bits to send").required().secret(), bit_count_param(),
                         reply_bits_param(), Param::integer("timeout-ms", 20, 100, "ms", "20 unless given")};
    for (const ExchangeOption& option : exchange_options) {
        exchange.push_back(Param::flag(option.name, option.help));
    }
    table.alters("custom-exchange", "Sends any bits to a tag, and gives its answer", exchange, run_custom_exchange,
                 Permission::Both);
}

void add_chip_commands(TagTable& table) {
    table.alters("nxp-read-protect", "Has an NXP tag give zeros for its EPC and memory", {}, run_read_protect,
                 Permission::None);
    Command& unprotect = table.alters(
        "nxp-read-unprotect", "Undoes nxp-read-protect",
        {Param::password("password", "The tag's access password").required(),
         Param::hex("epc", 2, Epc::max_size, "The start of its true EPC; without it, the only tag in the field")},
        run_read_unprotect, Permission::None);
    unprotect.on_tag = false;
    unprotect.on_any_tag = true;
    table.alters("nxp-eas", "Sets or clears an NXP tag's EAS bit",
                 {Param::flag("on", "Set it, or clear it").required()}, run_eas, Permission::None);
    table.asks("read-monza-qt", "Gives a Monza 4QT's range and profile", {}, run_read_qt);
    table.alters("write-monza-qt", "Sets a Monza 4QT's range and profile",
                 {Param::flag("short-range", "Open the private profile only from close by").required(),
                  Param::flag("public", "Show the public profile").required()},
                 run_write_qt, Permission::None);
}

void add_gen2v2_commands(TagTable& table) {
    const Param timeout = Param::integer("timeout-ms", 20, 1000, "ms", "25 unless given");
    table.alters(
        "untraceable", "Hides parts of a Gen2v2 tag's memory, or reduces its range",
        {Param::flag("u-flag", "Set the U flag in the XPC"),
         Param::flag("hide-epc", "Hide the EPC memory past epc-words"),
         Param::integer("epc-words", 0, 31, "words", "The EPC's new length; the present one unless given"),
         Param::choice("tid-policy", tid_policies(), "show unless given"), Param::flag("hide-user", "Hide user memory"),
         Param::choice("range", range_policies(), "normal unless given")},
        run_untraceable, Permission::Destroy);
    table.asks("authenticate", "Sends Gen2v2's Authenticate",
               {Param::integer("suite", 0, 255, "", "The cryptographic suite; 0 unless given"),
                Param::hex("message", 1, 127, "As the suite defines it").required().secret(), bit_count_param(),
                reply_bits_param(), timeout},
               run_authenticate);
    table.asks("read-buffer", "Reads a Gen2v2 tag's response buffer",
               {Param::integer("first-bit", 0, 4095, "", "0 unless given"),
                Param::integer("bits", 1, 1023, "bits", "How many to read").required(), timeout},
               run_read_buffer);
}

}  // namespace

std::vector<Command> tag_commands(TagAccess& tags, const Features& features) {
    TagTable table{tags};
    add_block_commands(table);
    add_custom_commands(table);
    add_chip_commands(table);
    if (features.has(Feature::Gen2v2)) {
        add_gen2v2_commands(table);
    }
    // No published firmware for these modules has them, and they are not commands to try out.
    if (features.is_nur2_or_later()) {
        std::erase_if(table.rows, [](const Command& row) {
            return row.name == "block-erase" || row.name == "custom-read" || row.name == "custom-write";
        });
    }
    return std::move(table.rows);
}

}  // namespace rfidd::nur
