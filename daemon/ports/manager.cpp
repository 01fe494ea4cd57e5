#include "daemon/ports/manager.h"

#include <ranges>

#include "base/text.h"
#include "daemon/ports/tty.h"
#include "drivers/common/link/tcp_link.h"
#include "systemd/service.h"

namespace rfidd {
namespace {

constexpr std::size_t most_added_ports = 1024;

std::string_view state_after(const Error& failure) {
    switch (failure.code()) {
    case Errc::NoReader:
        return "no-reader";
    case Errc::Busy:
        return "busy";
    case Errc::Gone:
        return "absent";
    default:
        return "failed";
    }
}

/// The configuration alone says how a port that it names is opened.
void check_agrees(const PortRequest& request, const PortRequest& configured) {
    for (const auto& [key, value] : request.options()) {
        if (value != value_or(configured.options(), key, {})) {
            throw Error(Errc::InvalidArgument, "the configuration names {}, so set '{}' there", request.port, key);
        }
    }
}

/// A name passes to a spare on the same port, and twins share their own ID. Together they tell one reader.
std::string who_is(const std::string& id, const PortPlan& plan, const Family& family, const Identity& identity) {
    return fmt::format("{} {}", id, own_id(plan, family, identity));
}

}  // namespace

PortManager::PortManager(const Executor& executor, Config config, StateFile& state, Outlet outlet)
    : executor_(executor),
      config_(std::move(config)),
      state_(state),
      outlet_(std::move(outlet)),
      monitor_(executor, [this] { reconcile(); }),
      later_(executor, [this] { reconcile(); }) {
    if (!monitor_.is_listening()) {
        Log().warning("udev events are not available, so a port that is plugged in later must be named");
    }
    reconcile();
}

void PortManager::reconfigure(Config config) {
    config_ = std::move(config);
    for (const auto& [key, port] : ports_) {
        if (port->reader()) {
            port->reader()->set_broadcasts_reads(config_.broadcast_reads);
        }
    }
    reconcile();
}

Task<> PortManager::shut_down() {
    shutting_down_ = true;
    reconcile();
    co_await changed_.wait([this] { return ports_.empty(); });
}

void PortManager::reconcile() {
    const auto devices = std::views::values(monitor_.devices());
    devices_.assign(devices.begin(), devices.end());
    plans_ = plan_ports(devices_, {config_, state_.get().added, released_});
    std::erase_if(released_, [this](const std::string& key) { return !plans_.contains(key); });
    std::erase_if(ports_, [](const auto& entry) { return entry.second->finished(); });
    for (const auto& [key, port] : ports_) {
        reconcile(*port);
    }
    // A port starts only when all that were stopped have finished: one of them may be the same tty, or hold its ID.
    if (std::ranges::none_of(ports_, [](const auto& entry) { return entry.second->is_stopping(); })) {
        for (const auto& [key, plan] : plans_) {
            if (wants_open(key) && !ports_.contains(key)) {
                PortHost& host = *this;
                (ports_[key] = std::make_shared<Port>(executor_, host, state_, monitor_, plan))->start();
            }
        }
    }
    const auto readers = std::ranges::count_if(ports_, [](const auto& entry) { return entry.second->is_published(); });
    Service::status(fmt::format("Readers: {}. Other serial ports: {}", readers,
                                std::max<std::ptrdiff_t>(0, std::ssize(plans_) - readers)));
    changed_.notify();
}

void PortManager::reconcile(Port& port) {
    const std::string key = port.plan().key;
    const auto planned = plans_.find(key);
    const bool unplugged = port.plan().device && planned == plans_.end();
    Reader* reader = port.reader().get();
    if (port.is_restarting()) {
        // It may be re-enumerating. Its link looks for it, and whatever else has changed can wait, even a stop.
        PortPlan plan = planned != plans_.end() ? planned->second : port.plan();
        plan.open = !unplugged;
        plan.hints = port.plan().hints;
        port.update(std::move(plan));
        later_.set(Clock::now() + 1s);
    } else if (!wants_open(key) || !port.suits(planned->second.hints) ||
               (reader != nullptr &&
                !names_.fits(reader->id(), planned->second, reader->family(), reader->identity()))) {
        port.stop(unplugged);
    } else {
        if (planned->second.is_named() && !port.plan().is_named()) {
            port.retry();
        }
        port.update(planned->second);
        if (reader != nullptr) {
            reader->set_profile(
                config_.profile_for(reader->family(), section_for(config_, port.plan(), reader->identity())));
        }
    }
}

void PortManager::port_changed() {
    later_.set(Clock::now());
    changed_.notify();
}

std::vector<PortManager::Listing> PortManager::list() const {
    std::vector<Listing> listings;
    listings.reserve(plans_.size());
    for (const auto& [key, plan] : plans_) {
        listings.push_back(listing_of(plan));
    }
    std::ranges::sort(listings, {}, &Listing::port);
    return listings;
}

PortManager::Listing PortManager::listing_of(const PortPlan& plan) const {
    const Port* port = port_at(plan.key);
    if (const auto inhibit = inhibits_.find(plan.key); inhibit != inhibits_.end()) {
        return {plan.name, "inhibited",
                fmt::format("it is lent to another program ({})", inhibit->second.begin()->first)};
    }
    if (!plan.open) {
        const bool is_absent = plan.is_named() && !plan.device && !released_.contains(plan.key);
        return {plan.name, is_absent ? "absent" : "ignored", plan.reason};
    }
    if (port != nullptr && port->is_published()) {
        return {plan.name, "reader", plan.reason, port->reader()->id()};
    }
    if (port != nullptr && port->failure()) {
        return {plan.name, std::string(state_after(*port->failure())), port->failure()->what()};
    }
    return {plan.name, "probing", plan.reason};
}

std::vector<PortManager::Absence> PortManager::list_absent() const {
    std::vector<Absence> absences;
    const auto expect = [&](Absence wanted, const PortPlan* plan) {
        if (auto absence = absence_of(std::move(wanted), plan)) {
            absences.push_back(*std::move(absence));
        }
    };
    for (const ReaderConfig& section : config_.readers) {
        const std::string& port = section.request.port;
        expect({section.request.name, port, section.serial}, port.empty() ? nullptr : find_plan(port));
    }
    for (const auto& [key, plan] : plans_) {
        if (plan.is_named() && !plan.configured) {
            expect({plan.reader_name, plan.name}, &plan);
        }
    }
    return absences;
}

std::optional<PortManager::Absence> PortManager::absence_of(Absence wanted, const PortPlan* plan) const {
    const auto has_it = [&](const Port* port) {
        return port != nullptr && port->is_published() &&
               (wanted.serial.empty() || wanted.serial == port->reader()->identity().serial_number);
    };
    if (plan == nullptr) {
        if (wanted.port.empty() &&
            std::ranges::any_of(ports_, [&](const auto& each) { return has_it(each.second.get()); })) {
            return std::nullopt;
        }
        wanted.reason = wanted.port.empty() ? "no reader has the serial number " + quote(wanted.serial)
                                            : wanted.port + " does not exist";
        return wanted;
    }
    const Port* port = port_at(plan->key);
    if (has_it(port)) {
        return std::nullopt;
    }
    Listing listing = listing_of(*plan);
    if (listing.state == "reader") {
        listing.reason = "its reader has the serial number " + quote(port->reader()->identity().serial_number);
    } else if (listing.state == "probing" || listing.state == "inhibited") {
        wanted.state = listing.state;
    }
    wanted.reason = listing.reason.contains(plan->name) ? listing.reason : plan->name + ": " + listing.reason;
    return wanted;
}

Task<std::string> PortManager::add(PortRequest request, bool remember, TimePoint deadline) {
    const PortPlan* known = find_plan(request.port);
    if (known != nullptr && inhibits_.contains(known->key)) {
        throw Error(Errc::Busy, "{} is lent to another program", request.port);
    }
    if (!TcpAddress::is_one(request.port)) {
        check_addable(known != nullptr && known->device ? known->name : request.port, monitor_);
    }
    if (known != nullptr && known->configured) {
        check_agrees(request, *known->configured);
    } else if (!request.name.empty()) {
        check_name_is_free(request.name, known);
    }
    if (known != nullptr) {
        check_not_updating(known->key);
    }
    remember = record_added(request, remember);
    const std::string key = known_plan(request.port).key;
    if (const auto port = ports_.find(key); port != ports_.end() && !port->second->reader()) {
        port->second->retry();
    }
    const auto settled = [&] {
        const Port* port = port_at(key);
        return !wants_open(key) ||
               (port != nullptr && !port->is_stopping() && (port->is_published() || port->failure()));
    };
    if (remember) {
        co_await state_.flush(deadline);
    }
    if (!co_await changed_.wait(settled, deadline)) {
        throw Error(Errc::Timeout, "detection on {} has not finished; it goes on", request.port);
    }
    if (!wants_open(key)) {
        throw Error(Errc::Gone, "{} went away during detection", request.port);
    }
    const Port& port = *port_at(key);
    if (!port.is_published()) {
        const Error& failure = *port.failure();
        throw Error(
            failure.code() == Errc::Busy || failure.code() == Errc::NotAuthorized ? failure.code() : Errc::NoReader,
            "{}: {}. rfidd keeps trying until the port is removed", request.port, failure.what());
    }
    if (!request.name.empty() && request.name != port.reader()->id()) {
        throw Error(Errc::InvalidArgument, "{} is added, but the configuration calls its reader {}", request.port,
                    quote(port.reader()->id()));
    }
    co_return port.reader()->id();
}

void PortManager::check_name_is_free(const std::string& name, const PortPlan* own) const {
    const bool planned = std::ranges::any_of(
        plans_, [&](const auto& entry) { return &entry.second != own && entry.second.reader_name == name; });
    const Port* port = own != nullptr ? port_at(own->key) : nullptr;
    const bool has_it = port != nullptr && port->reader() && port->reader()->id() == name;
    if (planned || (!has_it && names_.is_taken(name))) {
        throw Error(Errc::InvalidArgument, "the name {} belongs to another reader", quote(name));
    }
}

bool PortManager::record_added(const PortRequest& request, bool remember) {
    const PortPlan* plan = find_plan(request.port);
    AddedPort added =
        plan != nullptr && plan->device ? remember_device(request, *plan->device, devices_) : AddedPort{request};
    added.remember = remember;
    if (plan != nullptr) {
        released_.erase(plan->key);
        // Adding a port again takes nothing away from it.
        if (const auto earlier = forget_added(*plan)) {
            added.remember = remember || earlier->remember;
            added.request = request.options().empty() ? earlier->request : request;
        }
    }
    if (state_.get().added.size() >= most_added_ports) {
        throw Error(Errc::Busy, "{} ports have been added already; remove some", most_added_ports);
    }
    state_.change([&](State& state) { state.added.push_back(added); });
    reconcile();
    return added.remember;
}

std::optional<AddedPort> PortManager::forget_added(const PortPlan& plan) {
    std::optional<AddedPort> forgotten;
    state_.change([&](State& state) {
        std::erase_if(state.added, [&](const AddedPort& added) {
            const bool is_it = plan.is_called(present_name(added, devices_));
            forgotten = is_it ? added : forgotten;
            return is_it;
        });
    });
    return forgotten;
}

Task<> PortManager::remove(const std::string& port, TimePoint deadline) {
    const PortPlan plan = known_plan(port);
    check_not_updating(plan.key);
    const std::optional<AddedPort> added = forget_added(plan);
    state_.change([&](State& state) { state.contacts.erase(plan.key); });
    reconcile();
    if (plans_.contains(plan.key) && plans_.at(plan.key).open) {
        released_.insert(plan.key);
        reconcile();
    }
    co_await wait_until_closed(plan.key, deadline);
    absentees_.forget(plan);
    if (added && added->remember) {
        co_await state_.flush(deadline);
    }
}

Task<> PortManager::inhibit(const std::string& port, const Caller& caller) {
    const std::string key = known_plan(port).key;
    const std::string client = caller.client->name();
    check_not_updating(key);
    if (caller.client->has_left()) {
        co_return;
    }
    inhibits_[key].try_emplace(client, caller.client, [this, key, client] { end_inhibit(key, client); });
    reconcile();
    co_await wait_until_closed(key, caller.deadline);
}

void PortManager::uninhibit(const std::string& port, const Caller& caller) {
    end_inhibit(known_plan(port).key, caller.client->name());
}

void PortManager::end_inhibit(const std::string& key, const std::string& client) {
    inhibits_[key].erase(client);
    std::erase_if(inhibits_, [](const auto& entry) { return entry.second.empty(); });
    reconcile();
}

Task<> PortManager::wait_until_closed(const std::string& key, TimePoint deadline) {
    const auto closed = [&] { return port_at(key) == nullptr || !port_at(key)->is_stopping(); };
    if (!co_await changed_.wait(closed, deadline)) {
        throw Error(Errc::Timeout, "the port has not been closed yet");
    }
}

std::shared_ptr<Reader> PortManager::make_reader(const Port& port, const Connection& connection) {
    const PortPlan& plan = port.plan();
    const Identity& identity = connection.identity;
    const std::string id = names_.assign(plan, *connection.family, identity);
    auto reader = std::make_shared<Reader>(executor_, id, plan.name);
    reader->set_broadcasts_reads(config_.broadcast_reads);
    reader->restore(absentees_.take(who_is(id, plan, *connection.family, identity), Clock::now()));
    reader->set_profile(config_.profile_for(*connection.family, section_for(config_, plan, identity)));
    return reader;
}

void PortManager::withdraw(const Port& port, const std::string& reason) {
    Reader& reader = *port.reader();
    absentees_.keep(who_is(reader.id(), port.plan(), reader.family(), reader.identity()), port.plan(), reader.wishes(),
                    Clock::now());
    outlet_.withdraw(reader, reason);
    names_.release(reader.id());
}

const PortPlan* PortManager::find_plan(const std::string& port) const {
    const auto found = std::ranges::find_if(plans_, [&](const auto& entry) { return entry.second.is_called(port); });
    return found != plans_.end() ? &found->second : nullptr;
}

const PortPlan& PortManager::known_plan(const std::string& port) const {
    const PortPlan* plan = find_plan(port);
    if (plan == nullptr) {
        throw Error(Errc::InvalidArgument, "rfidd knows no port {}; ListPorts gives those that it knows", quote(port));
    }
    return *plan;
}

const Port* PortManager::port_at(const std::string& key) const {
    const auto found = ports_.find(key);
    return found != ports_.end() ? found->second.get() : nullptr;
}

bool PortManager::wants_open(const std::string& key) const {
    const auto plan = plans_.find(key);
    return plan != plans_.end() && plan->second.open && !inhibits_.contains(key) && !shutting_down_;
}

void PortManager::check_not_updating(const std::string& key) const {
    if (const Port* port = port_at(key); port != nullptr && port->is_restarting()) {
        throw Error(Errc::Busy, "the reader on this port is restarting, or its firmware is being updated");
    }
}

}  // namespace rfidd
