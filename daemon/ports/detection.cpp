#include "daemon/ports/detection.h"

#include "base/text.h"

namespace rfidd {
namespace {

// A sweep has some 70 settings to get through in 10 s, and a known port is to be back in 0.3 s.
constexpr auto brief_patience = 45ms;
constexpr auto usual_patience = 100ms;
constexpr auto long_patience = 300ms;
constexpr auto framing_patience = 600ms;
constexpr std::size_t short_sweep = 25;
constexpr std::uint32_t slow_baud = 1200;
/// A reader that comes back in mid-sweep does not wait for the end of it.
constexpr std::size_t attempts_between_revisits = 10;

bool is_candidate(const Family& family, const Clues& clues) {
    return (clues.hints.family == nullptr || clues.hints.family == &family) && (!clues.tcp || family.has_tcp) &&
           (!clues.hints.address || family.has_address) && clues.hints.allow_framing_of(family);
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

void add_once(std::vector<Attempt>& attempts, const Contact& contact, Duration patience, const Hints& hints) {
    if (std::ranges::find(attempts, contact, &Attempt::contact) == attempts.end()) {
        const auto& framings = contact.family->framings;
        const auto named = std::ranges::find(framings, hints.framing);
        attempts.push_back({contact, patience, named != framings.end() ? *named : ""});
    }
}

/// Every documented setting. The factory's parity goes first, since few people change it; and so does the slowest line,
/// on which attaching takes seconds more.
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

/// For a reader or a machine that was slow, and for a reader that understands its own framing only if that comes alone.
void add_second_chance(std::vector<Attempt>& attempts, const Contact& contact, const Hints& hints) {
    if (contact.family->framings.empty()) {
        attempts.push_back({contact, long_patience});
    }
    for (const std::string_view framing : contact.family->framings) {
        if (hints.framing.empty() || hints.framing == framing) {
            attempts.push_back({contact, framing_patience, framing});
        }
    }
}

}  // namespace

std::vector<Attempt> plan_revisit(std::span<const Family> all, const Clues& clues) {
    std::vector<Attempt> attempts;
    for (const Family& family : all) {
        if (family.unframed && is_candidate(family, clues)) {
            const bool expected = clues.hints.family != nullptr || !clues.last || clues.last->family == &family;
            add_once(attempts, factory_contact(family, clues), expected ? usual_patience : brief_patience, clues.hints);
        }
    }
    // What worked last counts even against a hint of the line: the reader may have been told to change it.
    if (clues.last && is_candidate(*clues.last->family, clues) && clues.last->line.has_value() != clues.tcp) {
        // But another address names another reader on the same wires, unless this one was moved away from it.
        const auto named = clues.hints.address;
        const auto address = named && named != clues.last->moved_from ? named : clues.last->address;
        add_once(attempts, {clues.last->family, clues.last->line, address}, usual_patience, clues.hints);
    }
    return attempts;
}

std::vector<Attempt> plan_sweep(std::span<const Family> all, const Clues& clues) {
    const std::vector<Attempt> revisit = plan_revisit(all, clues);
    std::vector<Attempt> distinct = revisit;
    for (const Family& family : all) {
        if (is_candidate(family, clues)) {
            add_once(distinct, factory_contact(family, clues), usual_patience, clues.hints);
        }
    }
    const std::size_t likely = distinct.size();
    for (const Contact& contact : other_contacts(all, clues)) {
        add_once(distinct, contact, brief_patience, clues.hints);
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
    for (const Attempt& each : std::span(distinct).first(likely)) {
        // The sweeps for a lost reader follow each other closely, and the shorter each is, the sooner it is found.
        const bool is_last =
            clues.last && each.contact.family == clues.last->family && each.contact.line == clues.last->line;
        if (!clues.lost || is_last) {
            add_second_chance(attempts, each.contact, clues.hints);
        }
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
    for (const auto& [contact, patience, framing] : attempts) {
        if (contact.line && !link.set_line(*contact.line)) {
            near_miss =
                near_miss.empty() ? fmt::format("; the port does not take {} baud", contact.line->baud) : near_miss;
            continue;
        }
        Connection connection{contact.family, &link, contact.family->create(link, contact.address)};
        if (!framing.empty()) {
            connection.driver->set_framing(framing);
            connection.framing = framing;
        }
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
