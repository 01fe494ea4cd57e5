#include "tools/rfidsim/mercury/requests.h"

#include <array>

namespace rfidsim::mercury {
namespace {

/// The low bits of the option.
enum class By : std::uint8_t { Nothing, Epc, TidBank, UserBank, EpcBank, Password, EpcLength, Truncation };

constexpr std::size_t most_selections = 3;
constexpr std::size_t first_epc_bit = 32;
constexpr std::size_t most_read_words = 120;
constexpr std::size_t most_embedded_words = 32;
constexpr std::size_t short_write_words = 32;
constexpr std::uint16_t temperature_statistic = 0x0100;
constexpr std::uint16_t hf_tag_type = 0x2000;

By kind_of(std::uint8_t byte) {
    return static_cast<By>(byte & option::kind);
}

gen2::Bank take_bank(Cursor& request) {
    const auto bank = static_cast<gen2::Bank>(request.u8());
    require(bank <= gen2::Bank::User);
    return bank;
}

gen2::Select take_mask(Cursor& request, std::uint8_t byte) {
    gen2::Select select{.offset = first_epc_bit};
    if (const By by = kind_of(byte); by != By::Epc) {
        select.bank = by == By::EpcBank ? gen2::Bank::Epc : static_cast<gen2::Bank>(by);
        select.offset = request.be32();
    }
    select.length = (byte & option::long_mask) != 0 ? request.be16() : request.u8();
    select.mask = request.copy((select.length + 7) / 8);
    return select;
}

/// The action that treats the tags that match as this one treats the others.
gen2::SelectAction inverse(gen2::SelectAction action) {
    using enum gen2::SelectAction;
    constexpr std::array inverses{ClearSet, KeepSet, ClearKeep, KeepInvert, SetClear, KeepClear, SetKeep, InvertKeep};
    return inverses.at(std::to_underlying(action));
}

}  // namespace

Bytes Selection::echo(bool with_metadata) const {
    Bytes data(multi ? 1 : 0, option::multi_select);
    append_be(data, with_metadata ? option | option::metadata : option & ~option::metadata, 1);
    return data;
}

Selection Parser::take_option(Cursor& request, bool extended) const {
    Selection selection{.option = request.u8()};
    if (selection.option == option::multi_select) {
        require(!is_old(), quirks.prefix_refusal);
        selection = {.multi = true, .option = request.u8()};
    }
    require(selection.option >> 6 == (extended ? 1 : 0), Status::Unimplemented);
    return selection;
}

void Parser::take_selection(Cursor& request, Selection& selection, bool with_password) const {
    const By first = kind_of(selection.option);
    if (with_password && first != By::Nothing && first != By::EpcLength) {
        selection.password = request.be32();
    }
    std::size_t count = 0;
    for (std::uint8_t next = selection.option; kind_of(next) != By::Nothing;) {
        const std::uint8_t byte = std::exchange(next, 0);
        const By by = kind_of(byte);
        require(by != By::Truncation, Status::Unimplemented);
        require(++count <= most_selections && (!selection.multi || by != By::Epc));

        gen2::Select select = by < By::Password ? take_mask(request, byte) : gen2::Select{};
        if (by == By::EpcLength) {
            selection.epc_bits = request.be16();
        } else if (by == By::Epc && quirks.exact_epc && (byte & option::invert) == 0) {
            selection.epc_bits = select.length;
        }
        if (selection.multi) {
            select.target = static_cast<gen2::SelectTarget>(request.u8());
            select.action = static_cast<gen2::SelectAction>(request.u8());
            require(select.target <= gen2::SelectTarget::Sl && select.action <= gen2::SelectAction::KeepInvert);
            next = request.u8();
        }
        if ((byte & option::invert) != 0) {
            select.action = inverse(select.action);
        }
        if (by < By::Password) {
            selection.selects.push_back(std::move(select));
        }
    }
}

std::uint16_t Parser::take_metadata(Cursor& request) const {
    const std::uint16_t flags = request.be16() & (model.is_m7e() ? ~hf_tag_type : 0xFFFF);
    require(flags <= (is_old() ? 0x01FF : 0x0FFF));
    return flags;
}

TagRequest Parser::tag_request(Opcode opcode, Cursor request) const {
    TagRequest parsed = access(opcode, request);
    require(kind_of(parsed.selection.option) != By::EpcLength);
    require(parsed.act != Act::Read || !model.is_m7e() || (parsed.selection.option & option::metadata) != 0);
    return parsed;
}

TagRequest Parser::access(Opcode opcode, Cursor request) const {
    TagRequest parsed{.opcode = opcode, .time_out = request.be16() * 1ms};
    const bool extended = opcode == Opcode::BlockWrite || opcode == Opcode::BlockCommand;
    require(!extended || request.u8() == 0, Status::Unimplemented);  // a chip maker's command
    Selection& selection = parsed.selection = take_option(request, extended);

    switch (opcode) {
    case Opcode::Read: {
        parsed.metadata = (selection.option & option::metadata) != 0 ? take_metadata(request) : 0;
        const std::uint8_t banks = request.u8();
        parsed.bank = static_cast<gen2::Bank>(banks & 3);
        parsed.more_banks = banks >> 2;
        parsed.address = request.be32();
        parsed.words = request.u8();
        take_selection(request, selection);
        require(parsed.more_banks <= 0x0F);
        require(parsed.words <= most_read_words, Status::ReadTooLarge);
        break;
    }
    case Opcode::Write:
        parsed.act = Act::Write;
        parsed.address = request.be32();
        parsed.bank = take_bank(request);
        take_selection(request, selection);
        parsed.data = request.copy(request.left());
        require(!parsed.data.empty(), Status::WrongLength);
        break;
    case Opcode::WriteEpc:
        parsed.act = Act::WriteEpc;
        require(kind_of(selection.option) != By::Nothing || request.u8() == 0);
        take_selection(request, selection);
        parsed.data = request.copy(request.left());
        require(parsed.data.size() <= 2 * gen2::Tag::max_epc_words, Status::BadData);
        break;
    case Opcode::Lock:
        parsed.act = Act::Lock;
        selection.password = request.be32();
        parsed.lock_mask = request.be16();
        parsed.lock_action = request.be16();
        take_selection(request, selection, false);
        break;
    case Opcode::Kill:
        parsed.act = Act::Kill;
        selection.password = request.be32();
        require(request.u8() == 0);
        take_selection(request, selection, false);
        break;
    default:
        require(extended);
        take_block_command(request, parsed);
    }
    require_end(request);
    require(parsed.data.size() % 2 == 0, Status::BadData);
    require(!quirks.short_writes || parsed.data.size() <= 2 * short_write_words, Status::BadDataCount);
    return parsed;
}

void Parser::take_block_command(Cursor& request, TagRequest& parsed) const {
    if (parsed.opcode == Opcode::BlockWrite) {
        require(request.be16() == block_write_code, Status::Unimplemented);
        parsed.act = Act::BlockWrite;
    } else {
        const std::uint8_t code = request.u8();
        require(code <= 1, Status::Unimplemented);
        parsed.act = code == 0 ? Act::BlockErase : Act::Permalock;
    }
    take_selection(request, parsed.selection);
    if (parsed.act == Act::BlockErase) {
        parsed.address = request.be32();
        parsed.bank = take_bank(request);
        parsed.words = request.u8();
        return;
    }
    require(request.u8() == 0);
    if (parsed.act == Act::Permalock && request.u8() == 0) {
        parsed.act = Act::ReadPermalocks;
    }
    parsed.bank = take_bank(request);
    parsed.address = request.be32();
    parsed.words = request.u8();
    parsed.data = request.copy(parsed.only_reads() ? 0 : 2 * parsed.words);
}

TagRequest Parser::embedded(Cursor& request, std::uint32_t password) const {
    require(request.u8() == 1);
    const std::size_t length = request.u8();
    const auto opcode = static_cast<Opcode>(request.u8());
    TagRequest parsed = access(opcode, Cursor(request.take(length)));
    require(kind_of(parsed.selection.option) == By::Nothing);
    require(parsed.act != Act::Read || parsed.words <= most_embedded_words, Status::ReadTooLarge);
    if (parsed.act != Act::Kill && parsed.selection.password == 0) {
        parsed.selection.password = password;
    }
    return parsed;
}

SearchRequest Parser::search(Cursor request) const {
    SearchRequest parsed{.selection = take_option(request, false), .flags = request.be16()};
    const auto has = [&](unsigned flags) { return (parsed.flags & flags) != 0; };
    require(!has(search_flag::status_reports | search_flag::pin_trigger), Status::Unimplemented);
    parsed.on_time = request.be16() * 1ms;
    parsed.off_time = has(search_flag::off_time) ? request.be16() * 1ms : 0ms;
    parsed.metadata = (parsed.selection.option & option::metadata) != 0 ? take_metadata(request) : 0;
    if (has(search_flag::tag_limit)) {
        parsed.tag_limit = request.be32();
    }
    parsed.wants_temperature = has(search_flag::statistics) && (request.be16() & temperature_statistic) != 0;
    take_selection(request, parsed.selection);
    if (has(search_flag::embedded)) {
        parsed.embedded = embedded(request, parsed.selection.password);
    }
    require_end(request);
    return parsed;
}

SearchRequest Parser::timed_read(Cursor request) const {
    SearchRequest parsed = search(request);
    require(!parsed.streams());
    return parsed;
}

SearchRequest Parser::stream(Cursor request) const {
    constexpr auto search_opcode = std::to_underlying(Opcode::Search);
    request.be16();  // a time-out, which a stream does not have
    require(request.copy(4) == Bytes{std::to_underlying(StreamVerb::Start), search_opcode, 0, 0});
    require(request.u8() == gen2_protocol, Status::UnknownProtocol);
    const std::size_t length = request.u8();
    require(request.u8() == search_opcode);
    require(request.left() == length, Status::WrongLength);
    SearchRequest parsed = search(request);
    require(parsed.streams() && (parsed.selection.option & option::metadata) != 0 && parsed.on_time != 0ms);
    return parsed;
}

}  // namespace rfidsim::mercury
