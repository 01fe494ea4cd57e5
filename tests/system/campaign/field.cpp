#include "tests/system/campaign/field.h"

#include <fmt/core.h>

namespace rfidd::test {
namespace {

constexpr unsigned user_words = 16;
constexpr const char* access_password = "1A2B3C4D";
constexpr const char* kill_password = "5E6F7A8B";

Values with_password() {
    return {{"password", access_password}};
}

/// The errors that do not promise an unchanged tag.
bool admits_change(const std::string& error) {
    return error == "Uncertain" || error == "PartialWrite" || error == "VerifyFailed" || error == "Gone";
}

bool is_mix_of(const std::string& value, const std::string& before, const std::string& wanted) {
    for (std::size_t at = 0; at < value.size(); at += 4) {
        if (value.size() != before.size() ||
            (value.compare(at, 4, before, at, 4) != 0 && value.compare(at, 4, wanted, at, 4) != 0)) {
            return false;
        }
    }
    return true;
}

/// Takes the changes that `order` accounts for into `before`, and says what is wrong with them.
std::string settle(const Order& order, Simulator::Fields& before, const Simulator::Fields& after,
                   bool may_garble_writes) {
    const Message& answer = *order.call->answer;
    if (order.counter.empty()) {
        return answer.ok() && answer.text() != order.wanted
                   ? fmt::format("gave {}, but the tag holds {}", answer.text(), order.wanted)
                   : "";
    }
    const std::string& now = after.at(order.field);
    const std::string was = std::exchange(before.at(order.field), now);
    const std::string& count = after.at(order.counter);
    const std::size_t steps = std::stoul(count) - std::stoul(std::exchange(before.at(order.counter), count));
    if (order.counter == "words-written") {
        before.at("pc") = after.at("pc");  // One of its bits follows user memory.
    }
    if (steps > order.most_steps) {
        return fmt::format("ran more than once: {} rose by {}, not {}", order.counter, steps, order.most_steps);
    }
    const bool half_done = may_garble_writes || now == order.wanted || is_mix_of(now, was, order.wanted);
    if (answer.ok() ? now != order.wanted : now != was && !(half_done && admits_change(answer.error))) {
        return fmt::format("left {} as {}; it was {}, and {} was asked for", order.field, now, was, order.wanted);
    }
    return {};
}

}  // namespace

TagField::TagField(Simulator& simulator, Dice& dice) : simulator_(simulator), dice_(dice) {
    std::string epc = dice_.words(2);
    for (const char* name : {"sheet", "safe", "witness"}) {
        add(name, epc += dice_.words(2));
    }
}

void TagField::add(const std::string& name, const std::string& epc) {
    simulator_(fmt::format("add {} name={} user={} access={} kill={}", epc, name, dice_.words(user_words),
                           access_password, kill_password));
    tags_[name] = simulator_("show " + name);
    epcs_.insert(epc);
}

std::string TagField::add_beacon() {
    old_beacon_ = std::exchange(beacon_, fmt::format("beacon{}", ++beacons_));
    add(beacon_, dice_.words(6));
    return truth(beacon_, "epc");
}

Order TagField::read() {
    const unsigned count = dice_.between(1, user_words);
    const unsigned word = dice_.between(0, user_words - count);
    return {"witness",
            "Tags.Read",
            {truth("witness", "epc"), "user", word, count, Values()},
            "user",
            truth("witness", "user").substr(4 * word, 4 * count)};
}

Order TagField::write() {
    const unsigned count = dice_.between(2, 6);
    const unsigned word = dice_.between(0, user_words - count);
    const std::string data = dice_.words(count);
    return {"sheet",
            "Tags.Write",
            {truth("sheet", "epc"), "user", word, data, with_password()},
            "user",
            std::string(truth("sheet", "user")).replace(4 * word, data.size(), data),
            "words-written",
            count};
}

Order TagField::lock() {
    const std::string& locks = truth("safe", "locks");
    const std::string action = locks.ends_with("user:unlock") ? "lock" : "unlock";
    const std::map<std::string, std::string> actions{{"user", action}};
    return {"safe",
            "Tags.Lock",
            {truth("safe", "epc"), actions, with_password()},
            "locks",
            locks.substr(0, locks.rfind(':') + 1) + action,
            "lock-commands",
            1};
}

Order TagField::kill() {
    return {beacon_, "Tags.Kill", {truth(beacon_, "epc"), kill_password, Values()}, "killed", "1", "kill-commands", 1};
}

/// Only the last word differs, so the tag never has a third EPC on the way.
Order TagField::rename() {
    const std::string& epc = truth(beacon_, "epc");
    const std::string wanted = epc.substr(0, epc.size() - 4) + dice_.words(1);
    const auto pc_and_epc_words = static_cast<unsigned>(1 + (epc.size() / 4));
    return {beacon_, "Tags.WriteEpc", {epc, wanted, with_password()}, "epc", wanted, "words-written", pc_and_epc_words};
}

bool TagField::bring_back_sheet() {
    const bool left = simulator_.tag("sheet", "antennas") == "none";
    simulator_("move sheet antennas=1");
    return left;
}

Strings TagField::audit(const std::vector<Order>& orders, bool may_garble_writes) {
    Strings wrongs;
    for (auto& [name, before] : tags_) {
        const Simulator::Fields after = simulator_("show " + name);
        epcs_.insert(after.at("epc"));
        for (const Order& order : orders) {
            if (const std::string wrong = order.tag == name ? settle(order, before, after, may_garble_writes) : "";
                !wrong.empty()) {
                wrongs.push_back(fmt::format("{} {}", order.member, wrong));
            }
        }
        for (const auto& [field, was] : before) {
            if (after.at(field) != was) {
                wrongs.push_back(
                    fmt::format("{} of '{}' went from {} to {} unasked", field, name, was, after.at(field)));
            }
        }
        before = after;
    }
    if (tags_.erase(old_beacon_) > 0) {
        simulator_("remove " + old_beacon_);
    }
    return wrongs;
}

}  // namespace rfidd::test
