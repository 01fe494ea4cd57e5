#include "tools/rfidd-mqtt/config.h"

#include <sstream>

#include "base/error.h"
#include "tests/tools/rfidd-mqtt/fixture.h"
#include "tools/rfidd-mqtt/cursor_file.h"
#include "tools/rfidd-mqtt/topic.h"

namespace rfidd::test {
namespace {

class MqttConfig : public ::testing::Test {
protected:
    mqtt::Config load(const std::string& text) {
        write_file(file, text);
        return mqtt::Config::load(file);
    }

    std::string complaint(const std::string& text) {
        try {
            load(text);
            return "none";
        } catch (const Error& error) {
            return error.what();
        }
    }

    /// Those that the sample names.
    void make_files() {
        make_certificate(directory / "mqtt-cert");
        std::filesystem::copy(directory / "mqtt-cert.pem", directory / "mqtt-ca.pem");
        std::filesystem::rename(directory / "mqtt-cert.key", directory / "mqtt-key.pem");
        write_file(directory / "mqtt-password", "secret\n");
    }

    TemporaryDirectory directory;
    std::string file = directory / "mqtt.toml";
};

TEST_F(MqttConfig, ABrokerIsAllThatItNeeds) {
    for (const auto& [given, meant] : {std::pair("mqtt://a.example", "mqtt://a.example:1883"),
                                       {"mqtts://a.example/", "mqtts://a.example:8883"},
                                       {"mqtt://[::1]", "mqtt://[::1]:1883"},
                                       {"mqtts://[::1]:65535", "mqtts://[::1]:65535"}}) {
        EXPECT_EQ(load(fmt::format("\xEF\xBB\xBF"
                                   "broker = '{}'\r\n",
                                   given))
                      .broker.url(),
                  meant);
    }
    EXPECT_EQ(load("broker = 'mqtt://a'").topic + "\n", "rfidd/" + read_file("/proc/sys/kernel/hostname"));
}

TEST_F(MqttConfig, TheClientIdIsStableAndFollowsTheTopic) {
    const std::string id = load("broker = 'mqtt://a'\ntopic = 'one'").client_id();
    EXPECT_THAT(id, ::testing::MatchesRegex("rfidd[0-9A-F]{18}"));
    EXPECT_THAT(run({program("rfidd-mqtt"), "--check-config", "--config", file}).output, ::testing::HasSubstr(id));
    EXPECT_NE(load("broker = 'mqtt://a'\ntopic = 'two'").client_id(), id);
}

TEST_F(MqttConfig, AnErrorGivesFileLineAndCauseAndNoPassword) {
    make_files();
    make_certificate(directory / "other");
    write_file(directory / "two-lines", "secret\nsecret\n");
    write_file(directory / "cut.pem", read_file(directory / "other.pem").substr(0, 200));
    const std::string plain = "broker = 'mqtt://a'\n";
    const std::string secure = "broker = 'mqtts://a'\n";
    const std::vector<std::pair<std::string, std::string>> cases{
        {"\nbroker = 'a:1883'", "is no MQTT address"},
        {"\nbroker = 'mqtt://a:65536'", "a port from 1 to 65535"},
        {"\nbroker = 'mqtt://:1883'", "has no valid host"},
        {"\nbroker = 'mqtt://a/b'", "has no valid host"},
        {"\nbroker = 'mqtt://dock:secret@a'", "use username and password-file"},
        {plain + "password = 'secret'", "did you mean 'password-file'"},
        {plain + "topic = ''", "is empty"},
        {plain + "topic = 'a/#'", "has a wildcard"},
        {plain + "topic = 'a/+/b'", "has a wildcard"},
        {plain + "topic = '$SYS'", "begins with $"},
        {plain + "topic = 'a/'", "has a / too many"},
        {plain + R"(topic = "a\u0000b")", "has a control character"},
        {plain + "events = ['arived']", "did you mean 'arrived'"},
        {plain + "password-file = 'mqtt-password'", "needs a username"},
        {plain + "password-file = 'none'\nusername = 'a'", "none: there is no such file"},
        {plain + "password-file = 'two-lines'\nusername = 'a'", "the password alone, on one line"},
        {plain + "ca-file = 'mqtt-ca.pem'", "begins with mqtts://"},
        {secure + "ca-file = 'mqtt-password'", "holds no certificate"},
        {secure + "ca-file = 'cut.pem'", "certificate 1 in it is damaged"},
        {secure + "cert-file = 'mqtt-cert.pem'", "needs a key-file"},
        {secure + "key-file = 'mqtt-key.pem'", "needs a cert-file"},
        {secure + "key-file = 'other.pem'\ncert-file = 'other.pem'", "holds no private key"},
        {secure + "key-file = 'mqtt-key.pem'\ncert-file = 'other.pem'", "is not the key of the certificate"},
    };
    using namespace ::testing;
    for (const auto& [text, cause] : cases) {
        EXPECT_THAT(complaint(text), AllOf(StartsWith(file + ":2: "), HasSubstr(cause), Not(HasSubstr("secret"))));
    }
}

TEST_F(MqttConfig, APasswordIsReadAsEditorsSaveIt) {
    for (const std::string& saved : Strings{" p", " p\n", "\xEF\xBB\xBF p\r\n", {"\xFF\xFE \0p\0\r\0\n\0", 10}}) {
        write_file(directory / "password", saved);
        EXPECT_EQ(load("broker = 'mqtt://a'\nusername = 'a'\npassword-file = 'password'").read_password(), " p");
    }
}

TEST_F(MqttConfig, TheSampleStartsNoServiceUntilItsExamplesAreSwitchedOn) {
    const std::string unit = read_file(RFIDD_SOURCE "/systemd/rfidd-mqtt.service.in");
    const std::size_t start = unit.find("ExecCondition=") + std::string_view("ExecCondition=").size();
    const Strings condition{"sh", "-c", unit.substr(start, unit.find('@', start) - start) + file};

    const std::string shipped = read_file(RFIDD_SOURCE "/tools/rfidd-mqtt/mqtt.toml");
    EXPECT_THAT(complaint(shipped), ::testing::HasSubstr("it names no broker"));
    EXPECT_EQ(run(condition).status, 1);

    make_files();
    std::string switched_on;
    std::istringstream lines(shipped);
    for (std::string line; std::getline(lines, line);) {
        switched_on += line.substr(line.starts_with('#') ? 1 : 0) + "\n";
    }
    EXPECT_EQ(complaint(switched_on), "none");
    EXPECT_EQ(run(condition).status, 0);
}

TEST_F(MqttConfig, TheReleasedConfigurationAndCursorFileOpenWhole) {
    make_files();
    const mqtt::Config config = load(read_file(RFIDD_SOURCE "/tests/release/mqtt.toml"));
    EXPECT_EQ((Strings{config.broker.url(), config.topic, config.username, config.read_password(), config.ca_file,
                       config.cert_file, config.key_file}),
              (Strings{"mqtts://broker.example:8884", "site/dock", "dock", "secret", directory / "mqtt-ca.pem",
                       directory / "mqtt-cert.pem", directory / "mqtt-key.pem"}));
    EXPECT_EQ(config.events.size(), 8);

    std::filesystem::copy(RFIDD_SOURCE "/tests/release/mqtt-cursor.toml", directory / "cursor.toml");
    EXPECT_EQ(mqtt::CursorFile(directory / "").get(), "5f0c3a9be1d24786-4711");
}

TEST(MqttCursorFile, IsWrittenOnlyAfterAChangeAndAtMostEveryTenSeconds) {
    const TemporaryDirectory directory;
    mqtt::CursorFile cursor(directory / "state");
    cursor.save();
    EXPECT_TRUE(std::filesystem::is_empty(directory / "state"));

    const TimePoint before = Clock::now();
    cursor.advance("1");
    cursor.save();
    EXPECT_EQ(cursor.due(), never);
    cursor.advance("2");
    const TimePoint due = cursor.due();
    EXPECT_GE(due, before + 10s);
    cursor.advance("3");
    EXPECT_EQ(cursor.due(), due);
}

TEST(MqttTopic, AnIdIsAlwaysOneLevelOfItsOwn) {
    EXPECT_EQ(mqtt::topic_level("nur_K1-a.b"), "nur_K1-a.b");
    EXPECT_EQ(mqtt::topic_level(std::string("$a/+#%\0 \xFF", 9)), "%24a%2F%2B%23%25%00%20%FF");
    EXPECT_EQ(mqtt::topic_level(""), "-");
    EXPECT_EQ(mqtt::topic_level("-"), "%2D");
}

}  // namespace
}  // namespace rfidd::test
