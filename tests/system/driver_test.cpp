// What a station relies on in a driver, seen on the wire with no daemon in between.

#include "drivers/common/contract/driver.h"

#include <boost/asio/io_context.hpp>

#include "drivers/common/link/serial_link.h"
#include "drivers/families.h"
#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

/// An attached driver on a simulator of its own.
class BareDriver final : private Listener {
public:
    explicit BareDriver(const std::string& family, const Strings& options = {})
        : simulator(family, Strings{"--no-pace"} + options),
          link_(loop_.get_executor(), family, [this] { return simulator.port(); }),
          driver_(find_family(family)->create(link_, std::nullopt)) {
        run(link_.open());
        link_.set_line(find_family(family)->factory_line);
        run(driver_->attach());
        driver_->set_listener(*this);
        link_.set_tap([this](Link::Direction direction, ByteView bytes) {
            if (direction == Link::Direction::ToReader) {
                requests.emplace_back(bytes.begin(), bytes.end());
            }
        });
    }

    Driver* operator->() { return driver_.get(); }

    /// Throws what the task throws.
    void run(Task<> task) {
        std::optional<Error> error;
        spawn(loop_.get_executor(), run_and_stop(std::move(task), error));
        loop_.restart();
        loop_.run();
        if (error) {
            throw Error(*error);
        }
    }

    template <typename T>
    T run(Task<T> task) {
        T result;
        run(keep_result(std::move(task), result));
        return result;
    }

    /// Why the pin cannot serve. Empty if it can.
    std::string objection(const std::string& pin, PinRole role) {
        try {
            run(driver_->check_pin(pin, role));
            return "";
        } catch (const Error& error) {
            EXPECT_EQ(error.code(), Errc::InvalidArgument);
            return error.what();
        }
    }

    /// Runs the inventory until it has read so many tags, and gives their antennas.
    std::set<Antenna> read(int reads, const std::vector<Antenna>& antennas = {}) {
        reads_left_ = reads;
        driver_->set_stopping(false);
        const InventoryPlan plan{.bookmark = bookmark_, .antennas = antennas};
        run(driver_->inventory(plan));
        return std::exchange(heard_, {});
    }

    /// The byte at `offset` of each request since the last time.
    Bytes take_codes(std::size_t offset) {
        Bytes codes;
        for (const Bytes& request : std::exchange(requests, {})) {
            codes.push_back(request.at(offset));
        }
        return codes;
    }

    Simulator simulator;
    std::vector<Bytes> requests;

private:
    Task<> run_and_stop(Task<> task, std::optional<Error>& error) {
        error = co_await attempt(std::move(task));
        loop_.stop();
    }

    void tag_read(const TagRead& read) override {
        heard_.insert(read.antenna.value_or(0));
        if (--reads_left_ == 0) {
            driver_->set_stopping(true);
        }
    }

    boost::asio::io_context loop_;
    SerialLink link_;
    std::unique_ptr<Driver> driver_;
    std::any bookmark_;
    int reads_left_ = 0;
    std::set<Antenna> heard_;
};

constexpr std::size_t iur_code_offset = 4;
constexpr std::uint8_t iur_get_input = 0x74;
constexpr std::size_t nur_code_offset = 6;

/// Whether no two requests follow each other without a poll.
bool polls_between_all(const Bytes& codes) {
    const auto no_poll = [](std::uint8_t first, std::uint8_t second) {
        return first != iur_get_input && second != iur_get_input;
    };
    return codes.size() > 1 && std::ranges::adjacent_find(codes, no_poll) == codes.end();
}

TEST(DriverContract, AnInventoryGoesOnWithOtherAntennas) {
    for (const std::string family : {"indy", "nur", "iur"}) {
        SCOPED_TRACE(family);
        BareDriver driver(
            family, {"--tag", "300000000000000000000001 antennas=1", "--tag", "300000000000000000000002 antennas=2"});
        const std::vector<Antenna> before = driver.run(driver->antennas_in_use());
        EXPECT_THAT(driver.read(1, {1, 2}), testing::Not(testing::IsEmpty()));
        EXPECT_THAT(driver.read(1, {2}), testing::ElementsAre(2));
        EXPECT_THAT(driver.read(1, {1}), testing::ElementsAre(1));
        EXPECT_EQ(driver.run(driver->antennas_in_use()), before);
    }
}

TEST(DriverContract, AnIdleIurThatIsWatchedCloselyIsPolledOftenWithOneExchange) {
    BareDriver driver("iur");
    driver->watch_inputs(true);
    for (int pings = 0; pings < 4; ++pings) {
        driver.run(driver->ping());
        EXPECT_LE(driver->ping_interval(), 20ms);
    }
    constexpr std::uint8_t get_timer = 0x86;
    EXPECT_THAT(driver.take_codes(iur_code_offset), testing::Each(testing::AnyOf(iur_get_input, get_timer)));
    driver->watch_inputs(false);
    EXPECT_GE(driver->ping_interval(), 1s);
}

TEST(DriverContract, AnIurThatIsWatchedCloselyIsPolledBetweenAllItsWork) {
    for (const std::string mode : {"host", "buffered"}) {
        SCOPED_TRACE(mode);
        BareDriver driver("iur", {"--tags", "1", "--set", "persistence-ms=5", "--set", "mode=" + mode});
        driver.simulator("set latency-ms 21");  // Each exchange then outlasts the interval, however fast the machine.
        driver->watch_inputs(true);
        driver.read(2);
        const TagSearch search{.antenna = 1};
        driver.run(driver->search(search));
        const Bytes codes = driver.take_codes(iur_code_offset);
        EXPECT_TRUE(polls_between_all(codes)) << to_hex(codes, " ");
    }
}

TEST(DriverContract, AnIurIsPolledDirectlyBeforeAnInventoryButNotBetweenItsPages) {
    constexpr std::uint8_t host_command = 0xB0;
    BareDriver driver("iur", {"--tags", "9", "--set", "page-size=4"});
    driver->watch_inputs(true);
    driver.read(9);
    const Bytes wanted{iur_get_input, host_command, host_command, host_command};
    const Bytes codes = driver.take_codes(iur_code_offset);
    EXPECT_FALSE(std::ranges::search(codes, wanted).empty()) << to_hex(codes, " ");
}

TEST(DriverContract, AnIursOwnTriggerIsNoInput) {
    BareDriver driver("iur", {"--set", "mode=buffered"});
    EXPECT_THAT(driver.objection("out1", PinRole::Input), testing::HasSubstr("use in1 or in2"));
    EXPECT_THAT(driver.objection("in1", PinRole::Output), testing::HasSubstr("use out1"));
    const Values trigger{{"iur.trigger", true}, {"iur.in1-triggers", true}, {"iur.in2-triggers", false}};
    driver.run(driver->set_settings(trigger, false));
    EXPECT_THAT(driver.objection("in1", PinRole::Input), testing::HasSubstr("iur.in1-triggers"));
    EXPECT_EQ(driver.objection("in2", PinRole::Input), "");
}

TEST(DriverContract, ANursPinServesOnlyInItsMode) {
    BareDriver driver("nur", {"--set", "gpio2=input,rising,notify"});
    EXPECT_EQ(driver.objection("gpio1", PinRole::Input), "");
    EXPECT_EQ(driver.objection("gpio3", PinRole::Output), "");
    EXPECT_THAT(driver.objection("gpio1", PinRole::Output), testing::HasSubstr("nur.gpio1-mode to output"));
    EXPECT_THAT(driver.objection("gpio2", PinRole::Input), testing::HasSubstr("nur.gpio2-edge to both"));
    EXPECT_THAT(driver.objection("gpio3", PinRole::Input), testing::HasSubstr("nur.gpio3-mode to input"));
    EXPECT_THAT(driver.objection("gpio5", PinRole::Input), testing::HasSubstr("gpio1 to gpio4"));
}

TEST(DriverContract, ANurThatIsWatchedCloselySetsAnOutputAndStartsItsStreamAtOnce) {
    constexpr std::uint8_t set_gpio = 0x11;
    constexpr std::uint8_t inventory_stream = 0x39;
    BareDriver driver("nur", {"--tags", "1"});
    driver->watch_inputs(true);
    const std::string output = "gpio3";
    for (int cycle = 0; cycle < 2; ++cycle) {
        EXPECT_LE(driver->ping_interval(), 10ms);
        driver.run(driver->ping());
        EXPECT_GE(driver->ping_interval(), 1s);
        driver.requests.clear();
        driver.run(driver->set_pin(output, true, std::nullopt));
        driver.read(1);
        Bytes codes = driver.take_codes(nur_code_offset);
        codes.resize(2);
        EXPECT_THAT(codes, testing::ElementsAre(set_gpio, inventory_stream));
    }
}

}  // namespace
}  // namespace rfidd::test
