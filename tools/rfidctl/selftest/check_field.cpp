// The steps that look at the tags in the field.

#include <algorithm>

#include "base/text.h"
#include "drivers/common/gen2/gen2.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/params.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/selftest/checks.h"
#include "tools/rfidctl/subscription.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t most_tags_read = 3;
constexpr auto shortest_stream = 300ms;
/// A reader that reads by itself may leave out a tag for some seconds after it has reported it.
constexpr auto longest_stream = 7s;

/// The whole bank, and then the lengths that programs ask for, so that a replay can answer those too.
std::string read_tid_bank(Trial& trial, const Value& epc, const Values& options) {
    const auto read = [&](std::uint32_t count) {
        return trial.call("Tags.Read", {epc, Value("tid"), Value(0U), Value(count), options}).text();
    };
    std::string bank = read(0);
    for (const std::uint32_t count : {6U, 2U}) {
        const std::size_t digits = std::size_t{count} * 4;
        if (const std::string start = digits <= bank.size() ? read(count) : ""; !bank.starts_with(start)) {
            throw Error(Errc::VerifyFailed, "the TID of {} was read as {}, and then as {}", epc.text(), bank, start);
        }
    }
    // `rfidctl info` asks for the PC too.
    trial.call("Tags.Read", {epc, Value("epc"), Value(pc_word), Value(1U), options});
    return bank;
}

/// Those that an inventory would fetch and delete. A reader that keeps any tells of them by the command `buffer-info`.
std::size_t buffered_records(Trial& trial) {
    if (trial.call("Properties.Get", {Value("org.rfidd1.Inventory"), Value("Running")}).arguments.at(0).flag() ||
        !trial.can("vendor") || find_row(trial.call("Vendor.ListCommands").rows(), "name", "buffer-info") == nullptr) {
        return 0;
    }
    try {
        const Message info = trial.call("Vendor.RunCommand", {Value("buffer-info"), Values()});
        return info.values().at("records").integer<std::size_t>();
    } catch (const Failure& failure) {
        if (!failure.is(Errc::NotSupported)) {
            throw;
        }
    }
    return 0;
}

void get_leave_to_delete(const Arguments& arguments, std::size_t records) {
    const std::string consequence =
        fmt::format("Testing the stream deletes the {} in the reader's buffer.", counted(records, "record"));
    if (arguments.has("--yes")) {
        return tell(consequence);
    }
    try {
        confirm(arguments, consequence);
    } catch (const std::runtime_error&) {
        throw NotTried(fmt::format("it would delete the {} in the reader's buffer; --yes allows that",
                                   counted(records, "record")));
    }
}

/// Counts the reads of a running inventory. Throws the first fault that the reader reports.
std::size_t count_reads(Subscription& subscription, bool expects_reads) {
    const TimePoint start = Clock::now();
    std::size_t reads = 0;
    const auto end = [&] { return start + (expects_reads && reads == 0 ? longest_stream : shortest_stream); };
    while (interruption() == 0 && Clock::now() < end()) {
        const auto [events, has_ended] = subscription.take(end());
        for (const Event& event : events) {
            const std::string reader = show(event.fields, "reader");
            if (event.kind() == "fault" && !reader.empty()) {
                throw Error(Errc::ReaderFault, "{}", show(event.fields, "message"));
            }
            if (event.is_reader_gone()) {
                throw Error(Errc::Gone, "the reader {} has gone away", reader);
            }
            reads += event.kind() == "read" ? 1 : 0;
        }
        if (has_ended) {
            throw Failure("NoDaemon", "rfidd has stopped");
        }
    }
    return reads;
}

}  // namespace

std::string check_scan(Trial& trial, Value::Rows& tags) {
    tags = trial.call("Inventory.Scan", {Values()}).rows();
    return counted(tags.size(), "tag");
}

std::string check_scan_for_tids(Trial& trial, Value::Rows& tags) {
    const Value::Rows found = trial.call("Inventory.Scan", {Values{{"tid", true}}}).rows();
    if (found.empty() && tags.empty()) {
        throw NotTried::for_want_of_a_tag();
    }
    const auto with_tid = std::ranges::count_if(found, [](const Values& tag) { return tag.contains("tid"); });
    if (with_tid == 0) {
        throw Error(Errc::TagFailed, "it found {}, and no TID", counted(found.size(), "tag"));
    }
    tags = found;
    return fmt::format("{}, {} with a TID", counted(found.size(), "tag"), with_tid);
}

std::string check_reading_tids(Trial& trial, Value::Rows tags) {
    if (tags.empty()) {
        throw NotTried::for_want_of_a_tag();
    }
    std::ranges::sort(
        tags, {}, [](const Values& tag) { return std::pair(-value_or(tag, "rssi", 0.0).real(), show(tag, "epc")); });
    std::vector<std::string> done;
    for (const Values& tag : std::span(tags).first(std::min(tags.size(), most_tags_read))) {
        if (interruption() != 0) {
            throw NotTried("the test was interrupted");
        }
        // A driver tries things out on the first tag that it reads, and in a replay that may be any of them.
        if (trial.is_tracing() && !done.empty()) {
            trial.start_afresh();
        }
        const std::string tid = show(tag, "tid");
        const bool has_twin =
            std::ranges::count(tags, tag.at("epc"), [](const Values& each) { return each.at("epc"); }) > 1;
        const bool by_tid = has_twin && !tid.empty() && trial.can("choose-by-tid");
        const std::string bank = read_tid_bank(trial, tag.at("epc"), by_tid ? Values{{"tid", tid}} : Values());
        if (!bank.starts_with(tid)) {
            throw Error(Errc::VerifyFailed, "the scan gave the TID {}, and the read {}", tid, bank);
        }
        done.push_back(show(tag, "epc"));
    }
    return "of " + join(done);
}

std::string check_stream(Trial& trial, bool expects_reads) {
    if (const std::size_t records = buffered_records(trial); records > 0) {
        get_leave_to_delete(trial.context().arguments(), records);
    }
    Subscription subscription(trial.context(), {{"events", Value::Texts{"read", "fault", "reader"}},
                                                {"readers", Value::Texts{trial.context().reader().id()}}});
    trial.call("Inventory.Start", {Values()});
    std::size_t reads = 0;
    try {
        reads = count_reads(subscription, expects_reads);
        trial.require_ready();
    } catch (const std::exception&) {
        trial.call("Inventory.Stop");
        throw;
    }
    trial.call("Inventory.Stop");
    if (reads > 0) {
        return counted(reads, "read");
    }
    if (interruption() != 0) {
        throw NotTried("the test was interrupted");
    }
    if (!expects_reads) {
        throw NotTried::for_want_of_a_tag();
    }
    throw Error(Errc::Timeout, "no read came in {} s, though the scan found a tag; a filter or a trigger may be set",
                longest_stream.count());
}

}  // namespace rfidd::ctl
