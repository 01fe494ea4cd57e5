#include "tests/support/system_test.h"

namespace rfidd::test {

TEST_F(SystemTest, FindsATagOnEveryFamily) {
    for (const char* family : {"indy", "nur", "iur", "ex10"}) {
        Simulator simulator(family);
        simulator("add 300011112222333344445555");
        add(simulator.port(), {{"driver", family}});
        EXPECT_EQ(column(scan(), "epc"), Strings{"300011112222333344445555"});
    }
}

}  // namespace rfidd::test
