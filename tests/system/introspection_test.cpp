// The XML in dbus/interfaces is the reference. The daemon must offer exactly that.

#include <pugixml.hpp>

#include <set>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

/// A line for each member of rfidd's own interfaces, with all that a client relies on.
std::set<std::string> members_in(const std::string& xml) {
    pugi::xml_document document;
    EXPECT_TRUE(document.load_string(xml.c_str()));
    std::set<std::string> members;
    for (const pugi::xpath_node& found :
         document.select_nodes("/node/interface[starts-with(@name, 'org.rfidd1.')]/*")) {
        const pugi::xml_node member = found.node();
        std::string line = std::string(member.parent().attribute("name").value()) + " " + member.name();
        const auto describe = [&](const pugi::xml_node& node) {
            for (const char* attribute : {"name", "type", "access", "direction"}) {
                line += std::string(" ") + node.attribute(attribute).value();
            }
        };
        describe(member);
        std::ranges::for_each(member.children("arg"), describe);
        members.insert(line);
    }
    return members;
}

using Introspection = SystemTest;

TEST_F(Introspection, MatchesTheReference) {
    std::set<std::string> reference;
    for (const auto& file : std::filesystem::directory_iterator(RFIDD_SOURCE "/dbus/interfaces")) {
        reference.merge(members_in(read_file(file.path())));
    }
    const Simulator with_every_interface("nur");
    rig.configure(R"(reader = [{name = "left", serial = "none"}]
                     station = [{name = "door", antennas = ["left"], stop.count = 1}])");
    std::set<std::string> live;
    for (const std::string& path : {add(with_every_interface.port()), manager, manager + "/station/door"}) {
        live.merge(members_in(client.call(path, "org.freedesktop.DBus.Introspectable.Introspect").text()));
    }
    EXPECT_GT(reference.size(), 50);
    EXPECT_THAT(live, ::testing::ContainerEq(reference));
}

}  // namespace
}  // namespace rfidd::test
