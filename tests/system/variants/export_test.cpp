// `rfidctl config export`, on every simulated module.

#include <list>

#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

struct Exported {
    Exported(const Strings& words, std::size_t number)
        : name(::testing::PrintToString(words)),
          simulator(words.front(), Strings{"--no-pace", "--serial", std::to_string(number)} +
                                       Strings(words.begin() + 1, words.end())) {}

    std::string name;
    Simulator simulator;
    std::string path;
    Values settings;
    std::string config;
};

std::vector<Strings> every_module() {
    std::vector<Strings> modules{{"indy"}, {"ex10"}, {"ex10", "--set", "framing=bare"}, {"m100"}};
    for (const char* mode : {"host", "buffered", "scan"}) {
        modules.push_back({"iur", "--set", fmt::format("mode={}", mode)});
    }
    for (const char* module : {"NUR-05W", "NUR-05WL", "NUR-05WL2", "NUR-10W", "NUR2-1W", "NUR2-0W1", "NUR3-1W",
                               "NUR3-0W5", "NUR3-0W1", "SAMPO", "STIX"}) {
        modules.push_back({"nur", "--set", fmt::format("module={}", module)});
    }
    for (const char* model : {"m6e", "nano", "m7e"}) {
        modules.push_back({"mercury", "--set", fmt::format("model={}", model)});
    }
    for (const char* firmware : {"1.9-A", "3.4-A", "4.8-A"}) {
        modules.push_back({"nur", "--set", fmt::format("firmware={}", firmware)});
    }
    return modules;
}

class Export : public SystemTest {};

TEST_F(Export, EveryModuleGivesAFileThatLoadsAndChangesNothing) {
    std::list<Exported> readers;
    for (const Strings& module : every_module()) {
        Exported& each = readers.emplace_back(module, readers.size() + 1);
        each.path = add(each.simulator.port(), {{"driver", module.front()}});
        each.settings = settings();
        each.config = each.simulator.status("config");
        const std::string id = property("Reader.Id").text();
        const Outcome file =
            run({program("rfidctl"), "--session", "--reader", id, "config", "export"}, {rig.environment()});
        ASSERT_EQ(file.status, 0) << each.name << file.errors;
        EXPECT_THAT(file.output, ::testing::HasSubstr("\npower-dbm = ")) << each.name;
        write_file(rig.path(fmt::format("conf.d/{}.toml", id)), file.output);
    }
    const Outcome check = run({program("rfidd"), "--check-config", "--config", rig.path("rfidd.toml")});
    ASSERT_EQ(check.status, 0) << check.errors;
    rig.reload();
    for (Exported& each : readers) {
        SCOPED_TRACE(each.name);
        reader = each.path;
        EXPECT_EQ(settings(), each.settings);
        EXPECT_EQ(property("Reader.StateReason"), "");
        EXPECT_EQ(each.simulator.status("config"), each.config);
        EXPECT_EQ(each.simulator.count("flash-writes"), 0);
    }
}

}  // namespace
}  // namespace rfidd::test
