// A call that runs out of time says truly how far it got. That takes 24 s, so the families run side by side.

#include <list>

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

class Deadline : public SystemTest {
protected:
    static constexpr unsigned words = 4096;
    static constexpr const char* epc = "300011112222333344445555";

    struct SlowReader {
        explicit SlowReader(const std::string& name) : family(name), simulator(name, {}) {}

        unsigned words_written() { return std::stoi(simulator.tag(epc, "words-written")); }
        bool holds_just(unsigned new_words) {
            return simulator.tag(epc, "user") == numbered_words(new_words) + old_words(words - new_words);
        }

        std::string family;
        Simulator simulator;
        Client::Pending call;
    };

    std::list<SlowReader> begin_on_every_family(const std::string& member, const Client::Arguments& arguments) {
        std::list<SlowReader> readers;
        for (const Subject& subject : serial_subjects()) {
            SlowReader& slow = readers.emplace_back(subject.family);
            slow.simulator(fmt::format("add {} user={}", epc, old_words(words)));
            add(slow.simulator.port(), {{"driver", subject.family}});
            slow.simulator("set latency-ms 100");
            client.begin(reader, "Inventory.Scan", {Values{{"duration-ms", 15'000}}});  // It uses up time too.
            slow.call = client.begin(reader, member, arguments);
        }
        return readers;
    }
};

TEST_F(Deadline, AWriteSaysHowManyWordsWereWritten) {
    for (SlowReader& slow : begin_on_every_family("Tags.Write", {epc, "user", 0U, numbered_words(words), no_options})) {
        SCOPED_TRACE(slow.family);
        const Message reply = client.finish(slow.call);
        const unsigned written = slow.words_written();
        EXPECT_THAT(reply,
                    FailsWith("PartialWrite", fmt::format("the first {} of {} words were written", written, words)));
        EXPECT_TRUE(slow.holds_just(written));
    }
}

TEST_F(Deadline, AnApplyEndsBetweenTwoStepsAndSaysHowManyWereDone) {
    constexpr unsigned step_words = 8;
    const std::string data = numbered_words(words);
    Value::Rows steps;
    for (unsigned word = 0; steps.size() < 64; word += step_words) {
        steps.push_back(
            {{"op", "write"}, {"bank", "user"}, {"word", word}, {"data", data.substr(4 * word, 4 * step_words)}});
    }
    for (SlowReader& slow : begin_on_every_family("Tags.Apply", {epc, steps, no_options})) {
        SCOPED_TRACE(slow.family);
        const Message reply = client.finish(slow.call);
        const unsigned done = slow.words_written() / step_words;
        EXPECT_EQ(reply.error, "Timeout");
        EXPECT_THAT(reply.error_message, ::testing::StartsWith(fmt::format("{} of 64 steps were done", done)));
        EXPECT_TRUE(slow.holds_just(done * step_words));
    }
}

/// An EX10 has to ask each tag for its TID.
TEST_F(Deadline, AScanGivesTheTagsThatItFoundThoughSomeLackTheirTid) {
    Simulator simulator("ex10", {"--no-pace", "--tags", "200"});
    add(simulator.port(), {{"driver", "ex10"}});
    simulator("set latency-ms 200");
    const Value::Rows tags = scan({{"tid", true}});
    EXPECT_EQ(tags.size(), 200);
    const auto has_tid = [](const Values& tag) { return tag.contains("tid"); };
    EXPECT_TRUE(std::ranges::any_of(tags, has_tid));
    EXPECT_FALSE(std::ranges::all_of(tags, has_tid));
}

}  // namespace
}  // namespace rfidd::test
