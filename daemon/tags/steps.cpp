#include "daemon/tags/steps.h"

#include <limits>

#include "daemon/tags/access.h"
#include "daemon/tags/write.h"

namespace rfidd {
namespace {

constexpr std::size_t most_steps = 64;

Param text_argument(std::string name) {
    return Param::text(std::move(name), std::size_t{most_words_a_call} * 16, "").required();
}

Param number_argument(std::string name) {
    return Param::integer(std::move(name), 0, std::numeric_limits<std::uint32_t>::max(), "", "").required();
}

LockStep parse_lock_row(Values row) {
    const auto given = row.extract("actions");
    check_all({}, row, "key");
    const auto* dictionary = given ? std::get_if<Value::Rows>(&given.mapped().content()) : nullptr;
    if (dictionary == nullptr) {
        throw Error(Errc::InvalidArgument, "the key 'actions' takes a dictionary, such as 'user' to 'lock'");
    }
    std::map<std::string, std::string> actions;
    for (const auto& [area, action] : dictionary->front()) {
        actions[area] = text_argument("actions").check(action).text();
    }
    return LockStep::parse(actions);
}

TagStep parse_step(Values row, const EpcHints& hints) {
    const Param op_param = Param::choice("op", {"read", "write", "write-epc", "lock"}, "").required();
    Values head;
    head.insert(row.extract("op"));
    const std::string op = check_all(std::array{op_param}, head, "key").at("op").text();
    if (op == "lock") {
        return parse_lock_row(std::move(row));
    }
    if (op == "write-epc") {
        return WriteEpcStep::parse(check_all(std::array{text_argument("new_epc")}, row, "key").at("new_epc").text(),
                                   hints);
    }
    const Param last = op == "read" ? number_argument("count") : text_argument("data").secret();
    const Values given = check_all(std::array{text_argument("bank"), number_argument("word"), last}, row, "key");
    const std::string& bank = given.at("bank").text();
    const auto word = given.at("word").integer<std::uint32_t>();
    if (op == "read") {
        return ReadStep{parse_range(bank, word, given.at("count").integer<std::uint32_t>())};
    }
    return WriteStep::parse(bank, word, given.at("data").text());
}

/// Starts a step, whatever its kind.
struct StepRunner {
    ChosenTag& tag;
    WriteManner manner;
    Value::Texts& data;

    Task<> operator()(const ReadStep& step) const {
        data.push_back(to_hex(co_await read_words(tag.reader, tag.target, step.words)));
    }
    Task<> operator()(const WriteStep& step) const { return write_words(tag, step.words, step.data, manner); }
    Task<> operator()(const WriteEpcStep& step) const { return write_epc(tag, step.epc, step.is_gs1, manner); }
    Task<> operator()(const LockStep& step) const {
        return at_most_once(tag.reader, "lock", [&] { return tag.reader.driver().lock(tag.target, step.bits); });
    }
    Task<> operator()(const KillStep& step) const {
        return at_most_once(tag.reader, "kill",
                            [&] { return tag.reader.driver().kill(tag.target, step.kill_password); });
    }
};

Task<> choose_and_apply(Reader& reader, const TagRequest& request, std::span<const TagStep> steps, Applied& applied,
                        std::size_t& done) {
    ChosenTag tag = co_await choose_tag(reader, request, stakes_of(steps));
    applied.old_epc = tag.target.tag.epc;
    applied.tid = co_await tid_of(tag);
    for (const TagStep& step : steps) {
        const StepRunner runner{tag, {request.verify, request.block, &step != &steps.back()}, applied.data};
        co_await std::visit(runner, step);
        ++done;
    }
    applied.epc = tag.target.tag.epc;
}

}  // namespace

WriteStep WriteStep::parse(std::string_view bank, std::uint32_t word, std::string_view hex) {
    Bytes data = parse_words(hex, "data");
    const Words words = parse_range(bank, word, data.size() / 2);
    if (data.empty()) {
        throw Error(Errc::InvalidArgument, "data is empty; a write takes 1 to {} words", most_words_a_call);
    }
    if (words.bank == Bank::Epc && words.first < pc_word) {
        throw Error(Errc::InvalidArgument,
                    "word 0 of the epc bank is the tag's own CRC; the EPC starts at word 2, and WriteEpc changes it");
    }
    return {words, std::move(data)};
}

WriteEpcStep WriteEpcStep::parse(std::string_view text, const EpcHints& hints) {
    if (form_of(text) != EpcForm::Hex) {
        return {encode_epc(text, hints), true};
    }
    const Epc epc = parse_epc(text, "new_epc");
    if (epc.empty()) {
        throw Error(Errc::InvalidArgument, "new_epc is empty; an EPC has at least one word");
    }
    return {epc};
}

LockStep LockStep::parse(const std::map<std::string, std::string>& actions) {
    LockBits bits;
    for (const auto& [area, action] : actions) {
        bits.add(area, action);
    }
    if (actions.empty()) {
        throw Error(Errc::InvalidArgument, "no lock action is given; for example, map 'user' to 'lock'");
    }
    return {bits};
}

std::vector<TagStep> parse_steps(const Value::Rows& rows, const EpcHints& hints) {
    if (rows.size() > most_steps) {
        throw Error(Errc::InvalidArgument, "one call takes at most {} steps, not {}", most_steps, rows.size());
    }
    std::vector<TagStep> steps;
    for (const Values& row : rows) {
        try {
            steps.push_back(parse_step(row, hints));
        } catch (const Error& error) {
            throw Error(error.code(), "step {}: {}", steps.size() + 1, error.what());
        }
    }
    return steps;
}

Stakes stakes_of(std::span<const TagStep> steps) {
    const bool irreversible = std::ranges::any_of(steps, [](const TagStep& step) {
        const auto* lock = std::get_if<LockStep>(&step);
        return std::holds_alternative<KillStep>(step) || (lock != nullptr && lock->bits.is_permanent());
    });
    const bool only_reads =
        std::ranges::all_of(steps, [](const TagStep& step) { return std::holds_alternative<ReadStep>(step); });
    return irreversible ? Stakes::Irreversible : only_reads ? Stakes::None : Stakes::Reversible;
}

Task<Bytes> read_tag(Reader& reader, const TagRequest& request, Words words) {
    // One chip answers to such a TID, and nothing else about it has to be known.
    if (const TagQuery& query = request.query; query.is_one_chip() && query.epc.empty()) {
        const Target chip{{.antenna = query.antenna, .tid = query.tid}, request.password};
        try {
            co_return co_await read_words(reader, chip, words, 1);
        } catch (const Error& error) {
            if (error.code() != Errc::NoTag) {
                throw;
            }
        }
    }
    const ChosenTag tag = co_await choose_tag(reader, request, Stakes::None);
    co_return co_await read_words(reader, tag.target, words);
}

Task<> alter_tag(Reader& reader, const TagRequest& request, const TagStep& step) {
    ChosenTag tag = co_await choose_tag(reader, request, stakes_of({&step, 1}));
    Value::Texts no_data;
    const StepRunner runner{tag, {request.verify, request.block}, no_data};
    co_await std::visit(runner, step);
}

Task<Applied> apply_steps(Reader& reader, const TagRequest& request, std::span<const TagStep> steps) {
    Applied applied;
    std::size_t done = 0;
    if (const auto error = co_await attempt(choose_and_apply(reader, request, steps, applied, done))) {
        throw steps.empty() ? *error : error->after(fmt::format("{} of {} steps were done", done, steps.size()));
    }
    co_return applied;
}

}  // namespace rfidd
