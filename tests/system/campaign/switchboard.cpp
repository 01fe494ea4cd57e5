#include "tests/system/campaign/switchboard.h"

#include <thread>

namespace rfidd::test {

Switchboard::Switchboard(const std::string& bus_address) : listener_(bus_address) {
    constexpr int callers = 5;
    for (int i = 0; i < callers; ++i) {
        callers_.emplace_back(bus_address, false);
    }
    listener_.on_signal([this](const Message& signal) { hear(signal); });
}

Switchboard::Extension& Switchboard::connect(const std::string& port) {
    const std::scoped_lock lock(mutex_);
    return by_port_.try_emplace(port, *this).first->second;
}

void Switchboard::pump() {
    std::this_thread::sleep_for(5ms);
    listener_.pump(0ms);
    const std::scoped_lock lock(mutex_);
    for (Client& caller : callers_) {
        caller.pump(0ms);
    }
    open_calls_.remove_if([](const OpenCall& open) {
        if (*open.pending) {
            open.call->answer = *open.pending;
            open.call->answered = Clock::now();
            open.owner->changed_.notify_one();
        }
        return open.pending->has_value();
    });
}

std::size_t Switchboard::stray_replies() const {
    const std::scoped_lock lock(mutex_);
    std::size_t count = 0;
    for (const Client& caller : callers_) {
        count += caller.stray_replies();
    }
    return count;
}

void Switchboard::hear(const Message& signal) {
    const std::scoped_lock lock(mutex_);
    const TimePoint now = Clock::now();
    const std::string& path = signal.member.starts_with("Interfaces") ? signal.text() : signal.path;
    if (signal.member == "InterfacesAdded") {
        const Values interfaces = signal.values(1);
        if (const Value* reader = find(interfaces, "org.rfidd1.Reader")) {
            Extension& extension = by_port_.at(std::get<Value::Rows>(reader->content()).at(0).at("Port").text());
            by_path_[path] = &extension;
            extension.view_.path = extension.last_path_ = path;
            extension.view_.recovering = false;
        }
    }
    const auto known = by_path_.find(path);
    if (known == by_path_.end()) {
        return;
    }
    Extension& extension = *known->second;
    View& view = extension.view_;
    if (signal.member == "TagsRead") {
        view.longest_gap = view.first_reads.empty() ? Duration() : std::max(view.longest_gap, now - view.last_read);
        view.last_read = now;
        const std::size_t before = view.first_reads.size();
        for (const Values& read : std::get<Value::Rows>(signal.arguments.at(1).content())) {
            view.first_reads.try_emplace(read.at("epc").text(), now);
        }
        if (view.first_reads.size() == before) {
            return;
        }
    } else if (signal.member == "TagsDeparted") {
        ++view.departures;
    } else if (signal.member == "ReadsLost") {
        ++view.losses;
    } else if (signal.member == "PropertiesChanged" && signal.values(1).contains("State")) {
        view.recovering = signal.values(1).at("State") == Value("recovering");
    } else if (signal.member == "InterfacesRemoved") {
        view.path.clear();
        by_path_.erase(known);
    }
    extension.changed_.notify_one();
}

std::shared_ptr<Switchboard::Call> Switchboard::Extension::begin(const std::string& member,
                                                                 const Client::Arguments& arguments) {
    const std::scoped_lock lock(board_.mutex_);
    Client& caller = board_.callers_[board_.calls_made_++ % board_.callers_.size()];
    auto call = std::make_shared<Call>(member, Clock::now());
    board_.open_calls_.push_back({caller.begin(last_path_, member, arguments), call, this});
    return call;
}

bool Switchboard::Extension::wait(const std::function<bool(const View&)>& done, Duration limit) {
    std::unique_lock lock(board_.mutex_);
    return changed_.wait_for(lock, limit, [&] { return done(view_); });
}

Switchboard::View Switchboard::Extension::view() const {
    const std::scoped_lock lock(board_.mutex_);
    return view_;
}

Switchboard::View Switchboard::Extension::take_view() {
    const std::scoped_lock lock(board_.mutex_);
    return std::exchange(view_, {view_.path, view_.recovering});
}

}  // namespace rfidd::test
