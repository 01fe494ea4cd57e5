#include "tools/rfidsim/nur/access.h"

#include <array>
#include <utility>

namespace rfidsim::nur {
namespace {

// Section 8.1.
constexpr std::uint8_t common_secured = 0x01;
constexpr std::uint8_t common_singulation = 0x02;
constexpr std::uint8_t common_wide_mask_address = 0x04;
constexpr std::uint8_t common_wide_data_address = 0x08;

constexpr std::size_t longest_mask = 62;
constexpr std::uint16_t lock_payload_bits = 0x03FF;
constexpr Duration access_time = 10ms;
constexpr Duration word_write_time = 6ms;

struct OperationRow {
    Setting rssi_filter;
    Setting timeout;
    Status silence;
    Answer answer;
};

constexpr auto operation_rows = std::to_array<OperationRow>({
    {Setting::ReadRssi, Setting::ReadTimeout, Status::Read, Answer::Other},
    {Setting::WriteRssi, Setting::WriteTimeout, Status::Write, Answer::Write},
    {Setting::WriteRssi, Setting::WriteTimeout, Status::Write, Answer::Write},
    {Setting::WriteRssi, Setting::LockTimeout, Status::Write, Answer::Lock},
    {Setting::WriteRssi, Setting::KillTimeout, Status::Write, Answer::Kill},
});

constexpr std::size_t address_size(bool wide) {
    return wide ? 8 : 4;
}

gen2::Select parse_singulation(Cursor& in, bool wide) {
    const std::size_t size = in.empty() ? 0 : in.u8();
    require(size >= 3 + address_size(wide) && size <= in.left(), BlockError::SingulationBlock);
    Cursor block(in.take(size));
    gen2::Select mask{.bank = gen2::Bank{block.u8()}};
    require(mask.bank >= gen2::Bank::Epc && mask.bank <= gen2::Bank::User, BlockError::SingulationBank);
    mask.offset = take_address(block, wide);
    mask.length = block.le16();
    require(block.left() == mask_bytes(mask.length) && block.left() <= longest_mask, BlockError::SingulationMask);
    mask.mask = block.copy(block.left());
    return mask;
}

gen2::Bank take_bank(Cursor& in) {
    const gen2::Bank bank{in.u8()};
    require(bank <= gen2::Bank::User, BlockError::Bank);
    return bank;
}

struct WordRange {
    gen2::Bank bank;
    std::size_t address;
    std::size_t words;
};

/// The block of a read or an erase.
WordRange parse_range(Cursor in, bool wide) {
    const std::size_t size = 2 + address_size(wide);
    require(in.left() == 1 + size && in.u8() == size, BlockError::ReadBlock);
    const WordRange range{take_bank(in), take_address(in, wide), in.u8()};
    require(range.words != 0, BlockError::ReadLength);
    return range;
}

/// Between the words of a permalock mask on the wire and air order.
Bytes reorder_permalock_words(ByteView words, const Quirks& quirks) {
    Bytes reordered;
    for (Cursor in(words); !in.empty();) {
        append_be(reordered, quirks.big_endian_permalock ? in.be16() : in.le16(), 2);
    }
    return reordered;
}

Status status_of_absence(const Addressee& addressee, AccessErrors errors, Status silence) {
    if (errors == AccessErrors::General) {
        return silence;
    }
    return addressee.mask && errors == AccessErrors::Select ? Status::Select : Status::NoTag;
}

void count_access(Tally& tally, Operation operation, bool succeeded) {
    if (operation == Operation::Read) {
        ++(succeeded ? tally.reads : tally.read_errors);
    } else if (operation == Operation::Write) {
        ++(succeeded ? tally.writes : tally.write_errors);
    }
}

/// Sections 8.11 to 8.17. Only a write counts its words.
Reply report_outcome(gen2::Outcome outcome, Operation operation, Status silence) {
    const Bytes count = operation == Operation::Write ? Bytes{static_cast<std::uint8_t>(outcome.words)} : Bytes{};
    if (outcome.ok()) {
        append(outcome.data, count);
        return {Status::Ok, std::move(outcome.data)};
    }
    if (const auto code = gen2::tag_code(*outcome.error)) {
        Reply reply{Status::TagError, {*code}};
        append(reply.data, count);
        return reply;
    }
    if (outcome.error == gen2::Error::WrongPassword) {
        return {Status::Access};
    }
    return operation == Operation::Write && outcome.words != 0 ? Reply{Status::PartialWrite, count} : Reply{silence};
}

}  // namespace

void require(bool condition, BlockError otherwise) {
    if (!condition) {
        throw Refusal(Status::InvalidParameter, {std::to_underlying(otherwise)});
    }
}

Addressee Addressee::parse(Cursor& in) {
    const std::uint8_t flags = in.u8();
    Addressee addressee{in.le32(), (flags & common_secured) != 0, (flags & common_wide_data_address) != 0};
    if ((flags & common_singulation) != 0) {
        addressee.mask = parse_singulation(in, (flags & common_wide_mask_address) != 0);
    }
    return addressee;
}

Reply operate(const Station& station, const Addressee& addressee, Operation operation, const TagAction& action) {
    const OperationRow& row = operation_rows.at(std::to_underlying(operation));
    require(!addressee.mask || addressee.mask->length != 0 || !station.quirks.refuses_empty_mask,
            BlockError::SingulationMask);
    const std::optional<Sighting> seen = station.radio.find(
        addressee.mask.value_or(gen2::Select{}), station.quirks.access_tries,
        [&](const Sighting& candidate) { return station.setup.passes(row.rssi_filter, candidate.rssi); });

    Reply reply{status_of_absence(addressee, station.quirks.access_errors, row.silence)};
    // A command that no tag answers takes its whole timeout.
    Duration time = station.setup.time(row.timeout);
    if (seen) {
        gen2::Outcome outcome = action(*seen->tag);
        // A tag does not answer a wrong kill password, and no Access went before.
        if (operation == Operation::Kill && outcome.error == gen2::Error::WrongPassword &&
            station.quirks.access_errors == AccessErrors::General) {
            outcome.error = gen2::Error::NoReply;
        }
        if (outcome.error != gen2::Error::NoReply) {
            time = access_time + word_write_time * static_cast<int>(outcome.words);
        }
        reply = report_outcome(std::move(outcome), operation, row.silence);
    }
    count_access(station.tally, operation, reply.status == Status::Ok);
    reply.air_time = station.board.work_time(time);
    reply.answer = row.answer;
    return reply;
}

Reply read_memory(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const WordRange range = parse_range(in, addressee.wide_address);
    return operate(station, addressee, Operation::Read, [&](const gen2::Tag& tag) {
        return read_tag(tag, range.bank, range.address, range.words, addressee.access());
    });
}

Reply write_memory(const Station& station, Command command, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const bool sized = command == Command::SizedBlockWrite;
    const std::size_t size = in.empty() ? 0 : in.u8();
    require(size == in.left() && size >= (sized ? 3 : 2) + address_size(addressee.wide_address),
            BlockError::WriteBlock);
    const WordRange range{take_bank(in), take_address(in, addressee.wide_address), in.u8()};
    const std::size_t block_size = sized ? in.u8() : 0;
    require(range.words != 0 && in.left() == 2 * range.words, BlockError::WriteLength);

    return operate(station, addressee, Operation::Write, [&](gen2::Tag& tag) {
        if (command == Command::Write) {
            return tag.write(range.bank, range.address, in.rest(), addressee.access());
        }
        gen2::Outcome total;
        gen2::Password password = addressee.access();
        while (total.ok() && !in.empty()) {
            const ByteView block = in.take(block_size == 0 ? in.left() : std::min(2 * block_size, in.left()));
            // The tag stays secured from block to block, even if they change its access password.
            const bool secured = tag.secure(password).ok();
            const gen2::Outcome outcome = tag.block_write(range.bank, range.address + total.words, block, password);
            password = secured ? gen2::Password(tag.access_password()) : password;
            total = {outcome.error, total.words + outcome.words};
        }
        return total;
    });
}

Reply erase_memory(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const WordRange range = parse_range(in, addressee.wide_address);
    return operate(station, addressee, Operation::Change, [&](gen2::Tag& tag) {
        return tag.block_erase(range.bank, range.address, range.words, addressee.access());
    });
}

Reply lock_memory(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    require(in.left() == 5 && in.u8() == 4, BlockError::LockBlock);
    const std::uint16_t mask = in.le16() & lock_payload_bits;
    const std::uint16_t action = in.le16() & lock_payload_bits;
    return operate(station, addressee, Operation::Lock,
                   [&](gen2::Tag& tag) { return tag.lock(mask, action, addressee.password); });
}

Reply kill_tag(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    return operate(station, addressee, Operation::Kill, [&](gen2::Tag& tag) { return tag.kill(addressee.password); });
}

Reply permalock_blocks(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const std::size_t size = in.empty() ? 0 : in.u8();
    require(size == in.left() && size >= 7, BlockError::LockBlock);
    const std::uint8_t set = in.u8();
    const WordRange range{take_bank(in), in.le32(), in.u8()};
    require(set <= 1 && range.words != 0 && in.left() == 2 * range.words * set, BlockError::LockBlock);

    if (set != 0) {
        return operate(station, addressee, Operation::Lock, [&](gen2::Tag& tag) {
            return tag.block_permalock(range.bank, range.address, reorder_permalock_words(in.rest(), station.quirks),
                                       addressee.access());
        });
    }
    return operate(station, addressee, Operation::Read, [&](const gen2::Tag& tag) {
        gen2::Outcome outcome = tag.read_permalocks(range.bank, range.address, range.words, addressee.access());
        const Bytes mask = std::exchange(outcome.data, {std::to_underlying(range.bank)});
        append_le(outcome.data, range.address, 4);
        append_le(outcome.data, range.words, 1);
        append(outcome.data, reorder_permalock_words(mask, station.quirks));
        return outcome;
    });
}

}  // namespace rfidsim::nur
