#include "tests/tools/rfidsim/nur/fixture.h"
#include "tools/rfidsim/nur/flash.h"

namespace rfidsim::nur {
namespace {

class NurLoader : public NurTest {
protected:
    NurLoader() { append_text(image, "<FWINFO>MODULE=NUR-05WL2;TYPE=APP;VER=5.17-C;DATE=today</FWINFO>"); }

    Payloads toggle() {
        send("73");
        return listen(1s);
    }

    std::string page_request(unsigned number) const {
        Bytes page = image;
        page.resize(Flash::page_size, 0xFF);
        Bytes crc;
        append_le(crc, image_crc(page), 4);
        Bytes request{0x71};
        append_le(request, number, 2);
        append(request, crc);
        for (std::size_t index = 0; index < page.size(); ++index) {
            request.push_back(page[index] ^ crc[index % 4]);
        }
        return to_hex(request);
    }

    std::string size_and_crc() const {
        Bytes parameters;
        append_le(parameters, image.size(), 4);
        append_le(parameters, image_crc(image), 4);
        return to_hex(parameters);
    }

    Bytes image;
};

TEST_F(NurLoader, EachModeKnowsOnlyItsOwnCommands) {
    EXPECT_EQ(ask(page_request(256)), "71 01");
    toggle();
    EXPECT_EQ(ask("04"), "04 00 42");
    EXPECT_EQ(ask("0C"), "0C 00 42 01 09 41 05 10 41");
    EXPECT_EQ(ask("31"), "31 01");
    EXPECT_EQ(status("mode"), "loader");
}

TEST_F(NurLoader, RunsTheVersionThatItWasGiven) {
    toggle();
    EXPECT_EQ(ask(page_request(256)), "71 00");
    EXPECT_EQ(ask("74" + size_and_crc()), "74 00");
    EXPECT_EQ(toggle(), (Payloads{"73 00", "80 00 41 50 50"}));
    EXPECT_EQ(ask("0C"), "0C 00 41 05 11 43 01 09 41");
    EXPECT_EQ(status("pages"), "1");
    EXPECT_EQ(board.counters.flash_writes, 1);
}

TEST_F(NurLoader, StaysInTheLoaderAfterAnInterruptedUpdate) {
    toggle();
    ask(page_request(256));
    EXPECT_EQ(toggle(), Payloads{"73 0E"});
    reader->reboot();
    EXPECT_EQ(listen(1s), Payloads{"80 00 4C 4F 41 44 45 52"});
    EXPECT_EQ(ask("74" + size_and_crc()), "74 00");
    reader->reboot();
    EXPECT_EQ(status("mode"), "app");
}

TEST_F(NurLoader, RefusesAPageThatDoesNotMatchItsCrc) {
    toggle();
    Bytes request = from_hex(page_request(256));
    request.back() ^= 1;
    EXPECT_EQ(ask(to_hex(request)), "71 0C");
    request.pop_back();
    EXPECT_EQ(ask(to_hex(request)), "71 02");
    EXPECT_EQ(status("application"), "valid");
}

TEST_F(NurLoader, ValidatesWhatIsStoredAtTheImagesPlace) {
    toggle();
    ask(page_request(257));
    EXPECT_EQ(ask("74" + size_and_crc()), "74 0B");
    EXPECT_EQ(ask("74 FFFFFFFF 00000000"), "74 03");
    EXPECT_EQ(status("application"), "invalid");
    EXPECT_EQ(status("image-size"), "0");
}

TEST_F(NurLoader, ReadsAPageBackInPlain) {
    toggle();
    ask(page_request(256));
    image.resize(Flash::page_size, 0xFF);
    EXPECT_EQ(ask("72 0001" + to_hex(Bytes(32))), "72 00 00 01 00 00 01 00 " + to_hex(image, " "));
}

TEST_F(NurLoader, ALoaderImageLeavesTheApplicationAlone) {
    toggle();
    ask(page_request(0));
    EXPECT_EQ(ask("77" + size_and_crc()), "77 00");
    EXPECT_EQ(status("image-type"), "loader");
    toggle();
    EXPECT_EQ(ask("0C"), "0C 00 41 05 10 41 05 11 43");
}

TEST_F(NurLoader, FailsAsManyPagesAsItWasTold) {
    set("page-failures", "1");
    toggle();
    EXPECT_EQ(ask(page_request(256)), "71 0A");
    EXPECT_EQ(ask(page_request(256)), "71 00");
}

TEST_F(NurLoader, OverUsbItEnumeratesAgainAndIgnoresTheLine) {
    set("usb", "1");
    EXPECT_TRUE(port.line_ignored);
    EXPECT_EQ(toggle(), Payloads{"73 00"});
    EXPECT_EQ(port.vanished, 1);
    EXPECT_EQ(ask("04"), "04 00 42");
}

}  // namespace
}  // namespace rfidsim::nur
