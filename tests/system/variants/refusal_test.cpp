// Walks all that a simulator can be told to refuse, one at a time.

#include <list>
#include <ranges>

#include "tests/system/families.h"
#include "tests/system/variants/needed.h"

namespace rfidd::test {
namespace {

const std::string only_tag = "300011112222333344445555";

/// A reader that refuses one thing.
struct Refuser {
    Refuser(const std::string& family, std::string what, std::size_t number)
        : name(std::move(what)),
          simulator(family, {"--no-pace", "--read-rate", "200", "--serial", std::to_string(number), "--set",
                             "refuse=" + name, "--tag", only_tag + " user=CAFE0000"}) {}

    std::string name;
    Simulator simulator;
    std::string path;
    std::string failure;  ///< Of the first step that went wrong.
};

class Refusal : public SystemTest, public ::testing::WithParamInterface<Subject> {
protected:
    using Begin = std::function<Client::Pending(Refuser&)>;
    using Check = std::function<bool(Refuser&, const Message&)>;

    /// Takes one step on all readers that have come so far, side by side.
    void step(std::list<Refuser>& readers, const Begin& begin, const Check& is_right) {
        std::vector<std::pair<Refuser*, Client::Pending>> calls;
        for (Refuser& each : readers) {
            if (each.failure.empty()) {
                calls.emplace_back(&each, begin(each));
            }
        }
        for (const auto& [each, pending] : calls) {
            if (const Message reply = client.finish(pending); !reply.ok() || !is_right(*each, reply)) {
                each->failure = ::testing::PrintToString(reply);
            }
        }
    }

    Begin calling(const std::string& member, const Client::Arguments& arguments = {}) {
        return [=, this](const Refuser& each) { return client.begin(each.path, member, arguments); };
    }

    void use(std::list<Refuser>& readers) {
        step(
            readers,
            [this](Refuser& each) {
                const auto baud = static_cast<std::uint32_t>(each.simulator.count("baud"));
                const Values line{
                    {"driver", GetParam().family}, {"baud", baud}, {"parity", each.simulator.status("parity")}};
                return client.begin(manager, "Manager.AddPort", {each.simulator.port(), line});
            },
            [](Refuser& each, const Message& reply) { return !(each.path = reply.text()).empty(); });
        step(readers, calling("Config.GetSettings"),
             [](const Refuser&, const Message& reply) { return reply.values().contains("depart-after-ms"); });
        step(readers, calling("Inventory.Scan", {Values{{"duration-ms", 100}}}),
             [](const Refuser&, const Message& reply) { return column(reply.rows(), "epc") == Strings{only_tag}; });
        step(readers, calling("Tags.Read", {only_tag, "user", 0U, 1U, no_options}),
             [](const Refuser&, const Message& reply) { return reply.text() == "CAFE"; });
        step(readers, calling("Tags.Write", {only_tag, "user", 1U, "F00D", no_options}),
             [](Refuser& each, const Message&) { return each.simulator.tag(only_tag, "user") == "CAFEF00D"; });
    }
};

TEST_P(Refusal, OnlyWhatIsNeededStopsAReader) {
    constexpr std::size_t side_by_side = 12;
    const std::string& family = GetParam().family;
    const std::string listed = Simulator(family)("refusable").at("names");
    Strings names;
    for (const auto& name : std::views::split(listed, ',')) {
        names.emplace_back(name.begin(), name.end());
    }
    ASSERT_THAT(names, ::testing::IsSupersetOf(needed.at(family)));
    ASSERT_GT(names.size(), needed.at(family).size());
    rig.start();
    for (std::size_t next = 0; next < names.size();) {
        std::list<Refuser> readers;
        for (; next < names.size() && readers.size() < side_by_side; ++next) {
            readers.emplace_back(family, names[next], next + 1);
        }
        use(readers);
        for (const Refuser& each : readers) {
            if (needed.at(family).contains(each.name)) {
                EXPECT_THAT(each.failure, ::testing::ContainsRegex("request .*answer"))
                    << each.name << " is listed as needed, so an error must quote the refusal";
            } else {
                EXPECT_EQ(each.failure, "") << "refusing " << each.name;
            }
            client.call(manager, "Manager.RemovePort", {each.simulator.port()});
        }
    }
}

INSTANTIATE_TEST_SUITE_P(, Refusal, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
