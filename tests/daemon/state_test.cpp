#include "daemon/config/state.h"

#include <gmock/gmock.h>

#include "drivers/families.h"
#include "tools/rig/process.h"

namespace rfidd {
namespace {

// What a release has stored must open in every later one: this file is never to be edited.
TEST(State, VersionOneOpensWholeAndIsWrittenBackTheSame) {
    const std::string stored = test::read_file(RFIDD_SEEDS "/state/version-1.toml");
    const State state = State::parse(stored, "state.toml");
    ASSERT_EQ(state.added.size(), 2);
    EXPECT_EQ(state.added[0].request, (PortRequest{"/dev/ttyUSB0", "dock1", {find_family("ex10"), 9600}}));
    EXPECT_EQ(state.added[0].adapter, "FTDI_FT232R_USB_UART_A50285BI");
    EXPECT_EQ(state.contacts.at(state.added[0].place),
              (Contact{find_family("ex10"), LineSettings{9600, Parity::Odd}, 255}));
    EXPECT_EQ(state.contacts.at("tcp://reader.example:4333"), Contact{find_family("nur")});
    EXPECT_THAT(state.ids, ::testing::ElementsAre(IdRecord{"nur_K123_2", "nur_K123", "tcp://reader.example:4333"}));
    EXPECT_EQ(state.format(), stored);
}

TEST(State, AnEmptyFileOrAnUnknownVersionIsRefused) {
    for (const char* text : {"", "version = 2"}) {
        EXPECT_THAT([&] { State::parse(text, "state.toml"); },
                    ::testing::ThrowsMessage<Error>(::testing::HasSubstr("version")));
    }
}

}  // namespace
}  // namespace rfidd
