#include "daemon/ports/detection.h"

#include "base/text.h"

namespace rfidd {
namespace {

// A sweep has some 55 settings to get through in 8 s, and a known port is to be back in 0.3 s.
constexpr auto brief_patience = 45ms;
constexpr auto usual_patience = 100ms;
constexpr auto long_patience = 300ms;
constexpr std::size_t short_sweep = 25;
constexpr std::uint32_t slow_baud = 2400;
/// A reader that comes back in mid-sweep does not wait for the end of it.
constexpr std::size_t attempts_between_revisits = 10;

bool is_candidate(const Family& family, const Clues& clues) {
    return (clues.hints.family == nullptr || clues.hints.family == &family) && (!clues.tcp || family.has_tcp) &&
           (!clues.hints.address || family.has_address);
}

Contact contact_at(const Family& family, const Clues& clues, std::uint32_t baud, Parity parity) {
    const Hints& hints = clues.hints;
    const LineSettings line{hints.baud.value_or(baud), hints.parity.value_or(parity), hints.data_bits.value_or(8),
                            hints.stop_bits.value_or(1)};
    return {&family, clues.tcp ? std::nullopt : std::optional(line), hints.address};
}

Contact factory_contact(const Family& family, const Clues& clues) {
    return contact_at(family, clues, family.factory_line.baud, family.factory_line.parity);
}

void add_once(std::vector<Attempt>& attempts, const Contact& contact, Duration patience) {
    if (std::ranges::find(attempts, contact, &Attempt::contact) == attempts.end()) {
        attempts.push_back({contact, patience});
    }
}

/// Every documented setting. The factory's parity goes first, since few people change it; and so do the slow lines, on
/// which attaching takes seconds more.
std::vector<Contact> other_contacts(std::span<const Family> all, const Clues& clues) {
    std::vector<Contact> contacts;
    for (const bool early : {true, false}) {
        for (const Family& family : all) {
            for (const std::uint32_t baud : family.baud_rates) {
                for (const Parity parity : family.parities) {
                    if (is_candidate(family, clues) &&
                        (parity == family.factory_line.parity || baud <= slow_baud) == early) {
                        contacts.push_back(contact_at(family, clues, baud, parity));
                    }
                }
            }
        }
    }
    // A reader that is lost has more likely had its line settings changed than been replaced by another make.
    std::vector<Contact> ordered;
    for (const bool same_family : {true, false}) {
        std::ranges::copy_if(contacts, std::back_inserter(ordered), [&](const Contact& each) {
            return (clues.last && clues.last->family == each.family) == same_family;
        });
    }
    return ordered;
}

}  // namespace

std::vector<Attempt> plan_revisit(std::span<const Family> all, const Clues& clues) {
    std::vector<Attempt> attempts;
    for (const Family& family : all) {
        if (family.unframed && is_candidate(family, clues)) {
            const bool expected = clues.hints.family != nullptr || !clues.last || clues.last->family == &family;
            add_once(attempts, factory_contact(family, clues), expected ? usual_patience : brief_patience);
        }
    }
    // What worked last counts even against a hint of the line: the reader may have been told to change it.
    if (clues.last && is_candidate(*clues.last->family, clues) && clues.last->line.has_value() != clues.tcp) {
        // But another address names another reader on the same wires, unless this one was moved away from it.
        const auto named = clues.hints.address;
        const auto address = named && named != clues.last->moved_from ? named : clues.last->address;
        add_once(attempts, {clues.last->family, clues.last->line, address}, usual_patience);
    }
    return attempts;
}

std::vector<Attempt> plan_sweep(std::span<const Family> all, const Clues& clues) {
    const std::vector<Attempt> revisit = plan_revisit(all, clues);
    std::vector<Attempt> distinct = revisit;
    for (const Family& family : all) {
        if (is_candidate(family, clues)) {
            add_once(distinct, factory_contact(family, clues), usual_patience);
        }
    }
    const std::size_t likely = distinct.size();
    for (const Contact& contact : other_contacts(all, clues)) {
        add_once(distinct, contact, brief_patience);
    }

    std::vector<Attempt> attempts;
    for (std::size_t i = 0; i < distinct.size(); ++i) {
        if (clues.last && i > 0 && i % attempts_between_revisits == 0) {
            attempts.insert(attempts.end(), revisit.begin(), revisit.end());
        }
        attempts.push_back(distinct[i]);
        if (distinct.size() <= short_sweep) {
            attempts.back().patience = std::max<Duration>(distinct[i].patience, i == 0 ? 0ms : usual_patience);
        }
    }
    // A second chance, for a reader or a machine that was slow.
    for (std::size_t i = 0; i < likely; ++i) {
        attempts.push_back({distinct[i].contact, long_patience});
    }
    return attempts;
}

std::string describe(std::span<const Attempt> attempts) {
    std::vector<const Family*> tried;
    std::vector<std::string> parts;
    for (const Attempt& first : attempts) {
        const Family* family = first.contact.family;
        if (std::ranges::count(tried, family) > 0) {
            continue;
        }
        tried.push_back(family);
        std::set<std::uint32_t> bauds;
        std::set<std::string> frames;
        for (const Attempt& each : attempts) {
            if (const auto& line = each.contact.line; line && each.contact.family == family) {
                bauds.insert(line->baud);
                frames.insert(line->describe().substr(line->describe().find(' ') + 1));
            }
        }
        std::string part(family->name);
        if (!bauds.empty()) {
            const std::string from = bauds.size() > 1 ? fmt::format("{} to ", *bauds.begin()) : "";
            part +=
                fmt::format(" at {}{} {}", from, *bauds.rbegin(), join(std::vector(frames.begin(), frames.end()), "/"));
        }
        parts.push_back(std::move(part));
    }
    return join(parts);
}

Task<Connection> detect(Link& link, std::span<const Attempt> attempts) {
    std::string near_miss;
    for (const auto& [contact, patience] : attempts) {
        if (contact.line && !link.set_line(*contact.line)) {
            near_miss =
                near_miss.empty() ? fmt::format("; the port does not take {} baud", contact.line->baud) : near_miss;
            continue;
        }
        Connection connection{contact.family, &link, contact.family->create(link, contact.address)};
        try {
            if (co_await connection.driver->probe(patience)) {
                connection.identity = co_await connection.driver->attach();
                co_return connection;
            }
        } catch (const Error& error) {
            if (error.code() == Errc::Gone) {
                throw;
            }
            near_miss = fmt::format("; something answered like {}, but then: {}", contact.family->name, error.what());
        }
    }
    throw Error(Errc::NoReader, "no reader answered; tried {}{}. Check its power and cable", describe(attempts),
                near_miss);
}

}  // namespace rfidd
