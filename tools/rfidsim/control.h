#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "tools/rfidsim/io/console.h"
#include "tools/rfidsim/simulator.h"

namespace rfidsim {

/// The commands on standard input. Each gets one line in answer, in order.
class Control {
public:
    Control(Loop& loop, Simulator& simulator);

    /// Carries out the commands that have arrived, up to a `wait` that does not hold yet.
    void serve();

private:
    using Words = std::span<const std::string_view>;

    struct Command;
    struct Condition {
        std::string key;
        std::string value;
        bool at_least = false;
    };

    static std::span<const Command> commands();
    std::string answer(std::string_view line);
    bool holds(const Condition& condition) const;

    KeyValues add(Words words);
    KeyValues generate(Words words);
    KeyValues remove(Words words);
    KeyValues clear(Words words);
    KeyValues list(Words words);
    KeyValues move(Words words);
    KeyValues show(Words words);
    KeyValues changes(Words words);
    KeyValues churn(Words words);
    KeyValues door(Words words);
    KeyValues pass(Words words);
    KeyValues shelf(Words words);
    KeyValues status(Words words);
    KeyValues wait(Words words);
    KeyValues get(Words words);
    KeyValues set(Words words);
    KeyValues switches(Words words);
    KeyValues refusable(Words words);
    KeyValues input(Words words);
    KeyValues fault(Words words);
    KeyValues help(Words words);
    KeyValues quit(Words words);

    Loop& loop_;
    Simulator& simulator_;
    Console console_;
    std::optional<Condition> awaited_;
    Timer look_again_;
    std::map<unsigned, Timer> pulse_ends_;  ///< by pin
    bool quitting_ = false;
};

}  // namespace rfidsim
