#include "tools/rfidsim/control.h"

#include <charconv>

#include <fmt/ranges.h>

#include "tools/rfidsim/fault_command.h"
#include "tools/rfidsim/gen2/describe.h"

namespace rfidsim {
namespace {

std::optional<double> as_number(std::string_view text) {
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, std::chars_format::fixed);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// A host can put anything into a reader's name, and an answer must stay one line of words.
std::string as_one_word(std::string_view value) {
    std::string word;
    for (const char letter : value) {
        const bool plain = letter > ' ' && letter <= '~';
        word += plain ? std::string(1, letter) : fmt::format("\\x{:02X}", static_cast<unsigned char>(letter));
    }
    return word;
}

}  // namespace

struct Control::Command {
    std::string_view name;
    std::string_view arguments;
    std::size_t fewest_words;
    std::size_t most_words;
    KeyValues (Control::*run)(Words);
};

std::span<const Control::Command> Control::commands() {
    constexpr std::size_t any = std::numeric_limits<std::size_t>::max();
    static constexpr auto table = std::to_array<Command>({
        {"add", "EPC [key=value...]", 1, any, &Control::add},
        {"generate", "N", 1, 1, &Control::generate},
        {"remove", "NAME", 1, 1, &Control::remove},
        {"clear", "", 0, 0, &Control::clear},
        {"list", "", 0, 0, &Control::list},
        {"move", "NAME [antennas=1,2|none] [rssi=DBM] [miss=PERCENT]", 1, 4, &Control::move},
        {"show", "NAME", 1, 1, &Control::show},
        {"changes", "", 0, 0, &Control::changes},
        {"churn", "N", 1, 1, &Control::churn},
        {"door", "[outside=1,2|none] [inside=3,4|none] [noise-db=N] [miss=PERCENT]", 1, 4, &Control::door},
        {"pass", "in|out [tags=N] [number=N] [names=A,B] [ms=N] [turn-cm=N]", 1, 6, &Control::pass},
        {"shelf", "[tags=N] [number=N] [names=A,B] [at-cm=N]", 0, 4, &Control::shelf},
        {"status", "", 0, 0, &Control::status},
        {"wait", "KEY=VALUE|KEY>=N", 1, 1, &Control::wait},
        {"get", "KEY", 1, 1, &Control::get},
        {"set", "KEY VALUE", 2, any, &Control::set},
        {"switches", "", 0, 0, &Control::switches},
        {"refusable", "", 0, 0, &Control::refusable},
        {"input", "PIN 0|1 [ms=N]", 2, 3, &Control::input},
        {"fault", "KIND [arguments]", 1, any, &Control::fault},
        {"help", "", 0, 0, &Control::help},
        {"quit", "", 0, 0, &Control::quit},
    });
    return table;
}

Control::Control(Loop& loop, Simulator& simulator)
    : loop_(loop), simulator_(simulator), console_(loop), look_again_(loop.clock()) {}

void Control::serve() {
    if (awaited_ && holds(*awaited_)) {
        awaited_.reset();
        Console::print("ok");
    }
    while (!awaited_ && !quitting_) {
        const std::optional<std::string> line = console_.take_line();
        if (!line) {
            return;
        }
        if (const std::string reply = answer(*line); !awaited_) {
            Console::print(reply);
        }
    }
    // A status can change by time alone, with no event to wake the loop.
    look_again_.start(10ms, [] {});
}

std::string Control::answer(std::string_view line) {
    if (line.size() > Console::longest_line) {
        return "error the line is too long";
    }
    const std::vector<std::string_view> words = words_of(line);
    if (words.empty()) {
        return "ok";
    }
    const auto command = std::ranges::find(commands(), words[0], &Command::name);
    if (command == commands().end()) {
        return fmt::format("error unknown command {}: try help", quote(words[0]));
    }
    const Words arguments = Words(words).subspan(1);
    if (arguments.size() < command->fewest_words || arguments.size() > command->most_words) {
        return fmt::format("error usage: {}{}{}", command->name, command->arguments.empty() ? "" : " ",
                           command->arguments);
    }
    try {
        std::string reply = "ok";
        for (const auto& [key, value] : (this->*command->run)(arguments)) {
            reply += fmt::format(" {}={}", key, as_one_word(value));
        }
        return reply;
    } catch (const BadInput& error) {
        return std::string("error ") + error.what();
    }
}

bool Control::holds(const Condition& condition) const {
    const KeyValues values = simulator_.status();
    const auto found = std::ranges::find(values, condition.key, &KeyValues::value_type::first);
    if (found == values.end()) {
        return false;
    }
    const auto actual = as_number(found->second);
    const auto wanted = as_number(condition.value);
    if (actual && wanted) {
        return condition.at_least ? *actual >= *wanted : *actual == *wanted;
    }
    return found->second == condition.value;
}

// NOLINTBEGIN(readability-make-member-function-const): the table needs one signature
KeyValues Control::add(Words words) {
    return {{"name", gen2::add_described(simulator_.field, words)->name()}};
}

KeyValues Control::generate(Words words) {
    simulator_.field.generate(parse_number("generate", words[0], 0U, gen2::Field::most_generated));
    return {};
}

KeyValues Control::remove(Words words) {
    simulator_.field.remove(simulator_.field.find(words[0]));
    return {};
}

KeyValues Control::clear(Words /*words*/) {
    simulator_.field.clear();
    return {};
}

KeyValues Control::list(Words /*words*/) {
    std::vector<std::string_view> names;
    for (const gen2::TagPtr& tag : simulator_.field.tags()) {
        names.emplace_back(tag->name());
    }
    return {{"names", fmt::format("{}", fmt::join(names, ","))}};
}

KeyValues Control::move(Words words) {
    gen2::move_described(simulator_.field, *simulator_.field.find(words[0]), Arguments(words.subspan(1)));
    return {};
}

KeyValues Control::show(Words words) {
    return gen2::describe(*simulator_.field.find(words[0]));
}

KeyValues Control::changes(Words /*words*/) {
    const std::vector<std::string> names = simulator_.field.take_changes();
    return {{"tags", names.empty() ? "none" : fmt::format("{}", fmt::join(names, ","))}};
}

KeyValues Control::churn(Words words) {
    simulator_.field.churn(parse_number<std::uint32_t>("churn", words[0]));
    return {};
}

KeyValues Control::door(Words words) {
    return simulator_.door.configure(Arguments(words));
}

KeyValues Control::pass(Words words) {
    return simulator_.door.pass(words[0], Arguments(words.subspan(1)));
}

KeyValues Control::shelf(Words words) {
    return simulator_.door.shelve(Arguments(words));
}

KeyValues Control::status(Words /*words*/) {
    return simulator_.status();
}

KeyValues Control::wait(Words words) {
    const std::size_t equals = words[0].find('=');
    if (equals == std::string_view::npos) {
        throw BadInput("usage: wait KEY=VALUE|KEY>=N");
    }
    Condition condition{std::string(words[0].substr(0, equals)), std::string(words[0].substr(equals + 1))};
    if (condition.key.ends_with('>')) {
        condition.key.pop_back();
        condition.at_least = true;
    }

    const KeyValues values = simulator_.status();
    const auto found = std::ranges::find(values, condition.key, &KeyValues::value_type::first);
    if (found == values.end()) {
        throw BadInput("unknown status key " + quote(condition.key));
    }
    if (condition.at_least && (!as_number(found->second) || !as_number(condition.value))) {
        throw BadInput(">= compares numbers only");
    }
    if (!holds(condition)) {
        awaited_ = condition;
    }
    return {};
}

KeyValues Control::get(Words words) {
    return {{"value", simulator_.get(words[0])}};
}

KeyValues Control::set(Words words) {
    simulator_.set(words[0], fmt::format("{}", fmt::join(words.subspan(1), " ")));
    return {};
}

KeyValues Control::switches(Words /*words*/) {
    KeyValues answer;
    for (const auto& [key, values] : simulator_.reader->switches()) {
        answer.emplace_back(key, fmt::format("{}", fmt::join(values, "|")));
    }
    return answer;
}

KeyValues Control::refusable(Words /*words*/) {
    return {{"names", fmt::format("{}", fmt::join(simulator_.reader->refusable(), ","))}};
}

KeyValues Control::input(Words words) {
    const auto pin = parse_number("the pin", words[0], 1U, 255U);
    const bool level = parse_switch("the level", words[1]);
    Arguments arguments(words.subspan(2));
    const std::chrono::milliseconds length(arguments.take_number("ms", 0, 1));
    arguments.finish();

    simulator_.reader->input(pin, level);
    pulse_ends_.erase(pin);
    if (length != 0ms) {
        pulse_ends_.try_emplace(pin, loop_.clock()).first->second.start(length, [this, pin, level] {
            try {
                simulator_.reader->input(pin, !level);
            } catch (const BadInput&) {  // NOLINT(bugprone-empty-catch): it has become a model without that pin
            }
        });
    }
    return {};
}

KeyValues Control::fault(Words words) {
    inject_fault(simulator_, words[0], words.subspan(1));
    return {};
}

KeyValues Control::help(Words /*words*/) {
    std::vector<std::string_view> names;
    std::ranges::transform(commands(), std::back_inserter(names), &Command::name);
    return {{"commands", fmt::format("{}", fmt::join(names, ","))}, {"faults", fault_names()}};
}

KeyValues Control::quit(Words /*words*/) {
    quitting_ = true;
    loop_.stop();
    return {};
}
// NOLINTEND(readability-make-member-function-const)

}  // namespace rfidsim
