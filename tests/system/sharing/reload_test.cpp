// The configuration and the clients share a reader's settings, and the last change counts.

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

class SharedSetting : public EveryReader {
protected:
    void SetUp() override {
        configure(25);
        rig.start();
        reader = client.wait_for_readers(1).front();
    }

    void configure(int power) {
        rig.configure(fmt::format("[[reader]]\nport = '{}'\ndriver = '{}'\nsettings = {{ power-dbm = {} }}",
                                  simulator.port(), GetParam().family, power));
    }
};

TEST_P(SharedSetting, AChangeInTheFileOverridesWhatAClientSetBefore) {
    ASSERT_NEAR(settings().at("power-dbm").real(), 25, 0.5);
    set({{"power-dbm", GetParam().most_dbm}});
    configure(20);
    rig.reload();
    EXPECT_EQ(settings().at("power-dbm"), 20.0);
    call("Reader.Reboot");
    EXPECT_EQ(settings().at("power-dbm"), 20.0);
    EXPECT_EQ(simulator.status("power-dbm"), "20");
}

INSTANTIATE_TEST_SUITE_P(, SharedSetting, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
