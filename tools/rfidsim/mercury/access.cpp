#include "tools/rfidsim/mercury/access.h"

#include <ranges>

namespace rfidsim::mercury {
namespace {

constexpr Duration retry_time = 20ms;
constexpr std::size_t pc_address = 1;
constexpr unsigned pc_length_shift = 11;

Answer answer_to(Act act) {
    switch (act) {
    case Act::Read:
    case Act::ReadPermalocks:
        return Answer::Other;
    case Act::Lock:
    case Act::Permalock:
        return Answer::Lock;
    case Act::Kill:
        return Answer::Kill;
    default:
        return Answer::Write;
    }
}

/// As a Nano was timed, but for the read.
Duration air_time(const TagRequest& request) {
    switch (request.act) {
    case Act::Read:
        return 15ms;
    case Act::Write:
    case Act::WriteEpc:
        return 19ms + 11ms * static_cast<int>(request.data.size() / 2);
    case Act::Lock:
    case Act::Kill:
        return 55ms;
    default:
        return 33ms;
    }
}

/// The bank that was named comes first. Each part starts with its bank, the tag's error and its length.
gen2::Outcome read_banks(const TagRequest& request, const gen2::Tag& tag, gen2::Password password) {
    std::vector<unsigned> banks{std::to_underlying(request.bank)};
    for (unsigned bank = 0; bank < 4; ++bank) {
        if ((request.more_banks >> bank & 1) != 0 && bank != banks[0]) {
            banks.push_back(bank);
        }
    }
    gen2::Outcome all;
    for (const unsigned bank : banks) {
        gen2::Outcome part = bank == banks[0] ? tag.read(request.bank, request.address, request.words, password)
                                              : tag.read(static_cast<gen2::Bank>(bank), 0, 0, password);
        const auto code = part.error ? gen2::tag_code(*part.error) : std::uint8_t{0};
        if (!code) {
            return part;
        }
        append_be(all.data, bank << 4 | *code, 1);
        append_be(all.data, part.data.size() / 2, 1);
        append(all.data, part.data);
    }
    return all;
}

gen2::Outcome act_on(gen2::Tag& tag, const TagRequest& request, const Quirks& quirks) {
    const gen2::Password password = gen2::unless_zero(request.selection.password);
    switch (request.act) {
    case Act::Read:
        return request.more_banks != 0 ? read_banks(request, tag, password)
                                       : tag.read(request.bank, request.address, request.words, password);
    case Act::Write:
        return tag.write(request.bank, request.address, request.data, password);
    case Act::WriteEpc: {
        const unsigned kept = quirks.builds_pc ? 0 : tag.pc() % (1U << pc_length_shift);
        Bytes pc_and_epc = big_endian(request.data.size() / 2 << pc_length_shift | kept, 2);
        append(pc_and_epc, request.data);
        return tag.write(gen2::Bank::Epc, pc_address, pc_and_epc, password);
    }
    case Act::BlockWrite:
        return tag.block_write(request.bank, request.address, request.data, password);
    case Act::BlockErase:
        return tag.block_erase(request.bank, request.address, request.words, password);
    case Act::Lock:
        return tag.lock(request.lock_mask, request.lock_action, password);
    case Act::Kill:
        return tag.kill(request.selection.password);
    case Act::Permalock:
        return tag.block_permalock(request.bank, request.address, request.data, password);
    case Act::ReadPermalocks:
        return tag.read_permalocks(request.bank, request.address, request.words, password);
    }
    std::unreachable();
}

Status status_of(gen2::Error error, Answer answer, const Quirks& quirks) {
    if (error == gen2::Error::WrongPassword) {
        return answer == Answer::Kill ? quirks.wrong_kill_password : quirks.wrong_password;
    }
    const std::optional<std::uint8_t> code = gen2::tag_code(error);
    if (!code || quirks.vague_errors) {
        return answer == Answer::Write  ? Status::WriteFailed
               : answer == Answer::Kill ? Status::KillFailed
                                        : Status::TagFailed;
    }
    if (error == gen2::Error::MemoryLocked && answer == Answer::Write) {
        return quirks.locked_write;
    }
    return static_cast<Status>(std::to_underlying(Status::TagError) + *code);
}

}  // namespace

Reply operate(const TagRequest& request, gen2::Tag& tag, const Quirks& quirks) {
    gen2::Outcome outcome = act_on(tag, request, quirks);
    const Answer answer = answer_to(request.act);
    return {outcome.error ? status_of(*outcome.error, answer, quirks) : Status::Ok, std::move(outcome.data), answer};
}

void Access::start(TagRequest request) {
    request_ = std::move(request);
    reply_ = {Status::NoTag};
    since_ = radio_.board.clock.now() + radio_.warm_up();
    timer_.start(radio_.warm_up(), [this] { attempt(); });
}

void Access::attempt() {
    Board& board = radio_.board;
    const Quirks& quirks = radio_.quirks;
    if (const Status obstacle = radio_.obstacle(); obstacle != Status::Ok) {
        reply_.status = obstacle;
        finish({});
        return;
    }
    const gen2::TagPtr tag = find_tag();
    if (tag) {
        if (quirks.access_silences) {
            board.field.acknowledge(*tag, radio_.settings.session());
        }
        reply_ = operate(request_, *tag, quirks);
    } else if (quirks.reports_last_attempt) {
        reply_.status = Status::NoTag;
    }
    board.field.power_off();

    const Duration left = since_ + request_.time_out - board.clock.now();
    if (reply_.status == Status::Ok) {
        reply_.data = success_data(*tag, reply_.data);
        if (reply_.data.size() > longest_reply) {
            reply_ = {Status::ReadTooLarge};
        }
        finish(board.work_time(air_time(request_)));
    } else if (tag && quirks.fails_at_once) {
        finish(board.work_time(air_time(request_)));
    } else if (left > retry_time) {
        timer_.start(retry_time, [this] { attempt(); });
    } else {
        finish(left + radio_.overrun());
    }
}

gen2::TagPtr Access::find_tag() {
    gen2::Field& field = radio_.board.field;
    const unsigned port = radio_.settings.access_port;
    // Where firmware addresses a tag by itself, no Select is missed.
    const unsigned miss_select = std::exchange(field.conditions.miss_select, 0);
    gen2::Query query = radio_.select(port, request_.selection);
    field.conditions.miss_select = miss_select;

    const std::vector<gen2::Flag> both{gen2::Flag::A, gen2::Flag::B};
    for (const gen2::Flag target : radio_.quirks.access_ignores_flags ? both : radio_.settings.targets()) {
        query.target = target;
        std::vector<gen2::TagPtr> heard = field.query(port, query).tags;
        std::erase_if(heard, [&](const gen2::TagPtr& tag) { return !request_.selection.admits(*tag); });
        if (heard.empty()) {
            continue;
        }
        switch (field.conditions.pick) {
        case gen2::Pick::Random:
            return heard.front();
        case gen2::Pick::First:
            return *std::ranges::find_first_of(field.tags(), heard);
        case gen2::Pick::Last:
            return *std::ranges::find_first_of(field.tags() | std::views::reverse, heard);
        }
    }
    return nullptr;
}

Bytes Access::success_data(const gen2::Tag& tag, ByteView read) const {
    const Selection& selection = request_.selection;
    Bytes data;
    if (request_.act == Act::Read) {
        const bool with_metadata = (selection.option & option::metadata) != 0;
        data = selection.echo(with_metadata);
        if (with_metadata) {
            append_be(data, request_.metadata, 2);
            append_metadata(data, radio_.record_of(tag, radio_.settings.access_port, since_), request_.metadata);
        }
    } else if (request_.act == Act::BlockWrite) {
        data = {0};
        append(data, selection.echo(false));
        append_be(data, block_write_code, 2);
    } else if (request_.act == Act::ReadPermalocks) {
        data = {selection.option, 1};
    }
    append(data, read);
    return data;
}

void Access::finish(Duration delay) {
    timer_.start(delay, [this] { done_(request_.opcode, reply_); });
}

}  // namespace rfidsim::mercury
