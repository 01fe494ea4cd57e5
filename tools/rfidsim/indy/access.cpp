#include "tools/rfidsim/indy/access.h"

#include <bit>
#include <utility>

namespace rfidsim::indy {
namespace {

constexpr unsigned most_words_read = 255;
constexpr unsigned most_words_written = 32;
constexpr unsigned last_block_write_mode = 3;

}  // namespace

MacError Access::check() const {
    if (command_ == Command::Lock || command_ == Command::Kill) {
        return MacError::None;
    }
    const bool carries_data = command_ == Command::Write || command_ == Command::BlockWrite;
    if (count() == 0 || count() > (carries_data ? most_words_written : most_words_read)) {
        return MacError::BadWordCount;
    }
    if (command_ == Command::BlockWrite && bits(registers_[Reg::Extensions], 3, 0) > last_block_write_mode) {
        return MacError::BadBlockWriteMode;
    }
    return MacError::None;
}

Duration Access::air_time() const {
    switch (command_) {
    case Command::Read:
        return 4ms + 250us * count();
    case Command::Write:
        return 10ms * count();
    default:
        return 18ms;
    }
}

Answer Access::answer() const {
    switch (command_) {
    case Command::Read:
        return Answer::Other;
    case Command::Lock:
        return Answer::Lock;
    case Command::Kill:
        return Answer::Kill;
    default:
        return Answer::Write;
    }
}

AccessReport Access::perform(gen2::Tag& tag) const {
    if (password_) {
        if (gen2::Outcome outcome = tag.secure(password_); !outcome.ok()) {
            const bool own = quirks_.access_errors == AccessErrors::OwnCommand;
            return report_of(own ? operation() : Operation::Access, tag, std::move(outcome));
        }
    }
    switch (command_) {
    case Command::Write:
        return report_of(operation(), tag, write(tag));
    case Command::BlockWrite:
        return report_of(operation(), tag, block_write(tag));
    case Command::BlockErase:
        return report_of(operation(), tag, tag.block_erase(bank(), offset(), count(), password_));
    case Command::Lock:
        return lock(tag);
    case Command::Kill:
        return kill(tag);
    default:
        return report_of(operation(), tag, tag.read(bank(), offset(), count(), password_));
    }
}

Operation Access::operation() const {
    switch (command_) {
    case Command::Write:
        return Operation::Write;
    case Command::BlockWrite:
        return Operation::BlockWrite;
    case Command::BlockErase:
        return Operation::BlockErase;
    case Command::Lock:
        return Operation::Lock;
    case Command::Kill:
        return Operation::Kill;
    default:
        return Operation::Read;
    }
}

AccessError Access::error_of(gen2::Error silence, const gen2::Tag& tag) const {
    if (quirks_.access_errors == AccessErrors::NoReply) {
        return AccessError::NoTagReply;
    }
    if (quirks_.access_errors == AccessErrors::OutOfRetries) {
        return AccessError::OutOfRetries;
    }
    if (silence == gen2::Error::WrongPassword) {
        return AccessError::InvalidPassword;
    }
    return tag.antennas() == 0 ? AccessError::TagLost : AccessError::NoTagReply;
}

AccessReport Access::report_of(Operation operation, const gen2::Tag& tag, gen2::Outcome outcome) const {
    AccessReport report{.operation = operation, .words_written = outcome.words, .data = std::move(outcome.data)};
    if (outcome.error) {
        report.tag_error = gen2::tag_code(*outcome.error);
        report.error = report.tag_error ? AccessError::None : error_of(*outcome.error, tag);
    }
    return report;
}

std::uint32_t Access::data_register(unsigned index) const {
    return registers_.at(Reg::Data, index / data_registers, index % data_registers);
}

/// Each data register says where its word goes, counted from the access offset.
gen2::Outcome Access::write(gen2::Tag& tag) const {
    // A secured tag stays so while its password is overwritten, so the reader need not know the new one.
    const bool secured = tag.secure(password_).ok();
    gen2::Outcome outcome;
    for (unsigned index = 0; outcome.ok() && index < count(); ++index) {
        const std::uint32_t entry = data_register(index);
        Bytes word;
        append_be(word, bits(entry, 15, 0), 2);
        const gen2::Password password = secured ? gen2::Password(tag.access_password()) : std::nullopt;
        const gen2::Outcome step = tag.write(bank(), offset() + bits(entry, 31, 16), word, password);
        outcome.error = step.error;
        outcome.words += step.words;
    }
    return outcome;
}

gen2::Outcome Access::block_write(gen2::Tag& tag) const {
    Bytes data;
    for (unsigned index = 0; 2 * index < count(); ++index) {
        append_be(data, std::rotl(data_register(index), quirks_.low_word_first ? 16 : 0), 4);
    }
    return tag.block_write(bank(), offset(), ByteView(data).first(2 * count()), password_);
}

AccessReport Access::lock(gen2::Tag& tag) const {
    if (registers_[Reg::DataSelector] != 0) {
        return {.operation = Operation::Lock, .error = AccessError::OutOfRetries};  // manual 5.4
    }
    const auto mask = static_cast<std::uint16_t>(bits(registers_[Reg::LockPayload], 19, 10));
    const auto action = static_cast<std::uint16_t>(bits(registers_[Reg::LockPayload], 9, 0));
    return report_of(Operation::Lock, tag, tag.lock(mask, action, password_));
}

AccessReport Access::kill(gen2::Tag& tag) const {
    if (registers_[Reg::KillPassword] == 0) {
        return {.operation = Operation::Kill, .error = AccessError::ZeroKillPassword};
    }
    return report_of(Operation::Kill, tag, tag.kill(registers_[Reg::KillPassword]));
}

}  // namespace rfidsim::indy
