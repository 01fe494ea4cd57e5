#include "tools/rfidsim/m100/access.h"

#include <utility>

namespace rfidsim::m100 {
namespace {

constexpr std::size_t most_words = 32;
/// What fits in 255 bytes behind the longest EPC.
constexpr std::size_t most_words_in_a_frame = 95;
constexpr Duration write_time = 37ms;
constexpr Duration failure_time = 160ms;

gen2::Bank take_bank(Cursor& in) {
    return static_cast<gen2::Bank>(take_up_to(in, std::to_underlying(gen2::Bank::User)));
}

/// The size of PC and EPC, and those.
Bytes identity_of(const gen2::Tag& tag) {
    const Bytes epc = tag.epc();
    Bytes identity{static_cast<std::uint8_t>(2 + epc.size())};
    append_be(identity, tag.pc(), 2);
    append(identity, epc);
    return identity;
}

}  // namespace

Reply Access::read(Cursor in) {
    const gen2::Password password = gen2::unless_zero(in.be32());
    const gen2::Bank bank = take_bank(in);
    const std::size_t address = in.be16();
    const std::uint16_t count = in.be16();
    require(in.empty() && count != 0 && count <= (quirks_.long_reads ? most_words_in_a_frame : most_words));
    return run({Code::Read, Error::ReadUnanswered, 0xA0, Answer::Other, 15ms + count * 1200us},
               [&](const gen2::Tag& tag) { return tag.read(bank, address, count, password); });
}

Reply Access::write(Cursor in) {
    const gen2::Password password = gen2::unless_zero(in.be32());
    const gen2::Bank bank = take_bank(in);
    std::size_t address = in.be16();
    const std::uint16_t count = in.be16();
    require(count != 0 && count <= most_words && in.left() == 2UZ * count);
    if (quirks_.skips_crc_word && bank == gen2::Bank::Epc && address == 0) {
        in.be16();
        ++address;
    }
    const ByteView data = in.rest();
    return run({Code::Write, Error::WriteUnanswered, 0xB0, Answer::Write, write_time + count * 11ms},
               [&](gen2::Tag& tag) { return tag.write(bank, address, data, password); });
}

Reply Access::lock(Cursor in) {
    const gen2::Password password = gen2::unless_zero(in.be32());
    const unsigned high = take_up_to(in, 0x0F);
    const unsigned payload = high << 16 | in.be16();
    require(in.empty());
    return run({Code::Lock, Error::LockUnanswered, 0xC0, Answer::Lock, write_time}, [&](gen2::Tag& tag) {
        return tag.lock(static_cast<std::uint16_t>(payload >> 10), payload & 0x3FF, password);
    });
}

Reply Access::kill(Cursor in) {
    const std::uint32_t password = in.be32();
    require(in.empty());
    return run({Code::Kill, Error::KillUnanswered, 0xD0, Answer::Kill, write_time}, [&](gen2::Tag& tag) {
        const gen2::Outcome outcome = tag.kill(password);
        const bool silent = outcome.error == gen2::Error::WrongPassword && !quirks_.wrong_kill_fails_access;
        return silent ? gen2::Outcome{gen2::Error::NoReply} : outcome;
    });
}

Reply Access::permalock(Cursor in) {
    const gen2::Password password = gen2::unless_zero(in.be32());
    const bool locks = take_up_to(in, 1) == 1;
    const gen2::Bank bank = take_bank(in);
    const std::size_t first = in.be16();
    const std::uint8_t groups = take_up_to(in, most_words);
    const ByteView mask = in.rest();
    require(groups != 0 && mask.size() == (locks ? 2UZ * groups : 0));
    if (locks) {
        const Code reply = quirks_.permalock_reply_is_d3 ? Code::Permalock : Code::Permalocked;
        return run({reply, Error::PermalockUnanswered, 0xE0, Answer::Lock, write_time},
                   [&](gen2::Tag& tag) { return tag.block_permalock(bank, first, mask, password); });
    }
    return run({Code::Permalock, Error::PermalockUnanswered, 0xE0, Answer::Other, write_time},
               [&](const gen2::Tag& tag) {
                   gen2::Outcome outcome = tag.read_permalocks(bank, first, groups, password);
                   outcome.data.insert(outcome.data.begin(), groups);
                   return outcome;
               });
}

Reply Access::run(const Command& command, const Operation& operation) {
    const bool hasty = selected_at && clock_.now() - *selected_at < quirks_.select_time;
    const std::vector<gen2::TagPtr> tags = hasty ? std::vector<gen2::TagPtr>() : radio_.contenders();
    if (tags.empty() || !radio_.acknowledge(*tags.front())) {
        radio_.rest();
        return {failure(command.unanswered), failure_time};
    }

    const Bytes before = identity_of(*tags.front());
    const gen2::Outcome outcome = attempt(tags.front(), operation);
    const bool alters = command.answer != Answer::Other;
    if (alters && tags.size() > 1) {
        ++contested;
        for (std::size_t other = 1; quirks_.hits_all && other < tags.size(); ++other) {
            operation(*tags[other]);
        }
    }
    radio_.rest();

    if (outcome.error) {
        Bytes parameters{error_byte(command, *outcome.error)};
        append(parameters, before);
        return {{.code = Code::Failure, .parameters = parameters}, failure_time, command.answer};
    }
    Bytes parameters = quirks_.names_new_epc ? identity_of(*tags.front()) : before;
    append(parameters, alters ? Bytes{0} : outcome.data);
    return {{.code = command.reply, .parameters = parameters}, command.time, command.answer};
}

gen2::Outcome Access::attempt(const gen2::TagPtr& tag, const Operation& operation) {
    if (tag == offended_ && clock_.now() < offended_until_) {
        return {gen2::Error::NoReply};
    }
    const gen2::Outcome outcome = operation(*tag);
    if (outcome.error == gen2::Error::WrongPassword) {
        offended_ = tag;
        offended_until_ = clock_.now() + quirks_.password_pause;
    }
    const bool garbled = quirks_.garble_every != 0 && ++attempts_ % quirks_.garble_every == 0;
    return garbled ? gen2::Outcome{gen2::Error::NoReply} : outcome;
}

std::uint8_t Access::error_byte(const Command& command, gen2::Error error) {
    if (const auto code = gen2::tag_code(error)) {
        return command.tag_errors | *code;
    }
    return std::to_underlying(error == gen2::Error::WrongPassword ? Error::AccessFailed : command.unanswered);
}

}  // namespace rfidsim::m100
