#include "tests/tools/rfidd-mqtt/fixture.h"

namespace rfidd::test {
namespace {

/// A broker with a plain port for the test's listener, and one with TLS for the bridge.
class BridgeWithTls : public Bridge {
protected:
    void start_broker(const std::string& settings = {}) {
        make_certificate(rig.path("broker"));
        broker.emplace(fmt::format("listener {} 127.0.0.1\ncertfile {}\nkeyfile {}\n{}", secure.number(),
                                   rig.path("broker.pem"), rig.path("broker.key"), settings));
    }

    std::string url(std::string_view start = "mqtts://127.0.0.1") const {
        return fmt::format("{}:{}", start, secure.number());
    }

    void expect_message(const std::string& address, const std::string& configuration, const std::string& message,
                        const Strings& environment = {}) {
        start_bridge(address, configuration, environment);
        bridge->wait_for_errors("\n");
        EXPECT_THAT(bridge->errors(), ::testing::HasSubstr(message));
        stop_bridge();
    }

    ReservedPort secure;
    std::optional<Broker> broker;
};

TEST_F(BridgeWithTls, PublishesWithAClientCertificate) {
    make_certificate(rig.path("client"));
    start_broker("require_certificate true\ncafile " + rig.path("client.pem"));
    expect_message(url(), "ca-file = 'broker.pem'", "whether it needs a cert-file");

    start_door();
    const Strings lines = let_arrive(3);
    MqttListener arrivals(broker->port(), door_arrivals);
    start_bridge(url(), "ca-file = 'broker.pem'\ncert-file = 'client.pem'\nkey-file = 'client.key'");
    EXPECT_EQ(payloads(arrivals, 3), lines);
}

TEST_F(BridgeWithTls, VerifiesTheAuthorityAndTheName) {
    start_broker();
    make_certificate(rig.path("stranger"));
    const Strings system_trusts_it{"SSL_CERT_FILE=" + rig.path("broker.pem")};
    expect_message(url(), "", "connected as", system_trusts_it);
    expect_message(url(), "", "its certificate is not trusted");
    expect_message(url(), "ca-file = 'stranger.pem'", "its certificate is not trusted", system_trusts_it);
    expect_message(url("mqtts://localhost"), "ca-file = 'broker.pem'", "its certificate is not for localhost");
}

TEST_F(BridgeWithTls, SaysWhenThePortIsOfTheOtherKind) {
    start_broker();
    expect_message(url("mqtt://127.0.0.1"), "", "whether the port is for mqtt:// or mqtts://");
    expect_message(fmt::format("mqtts://127.0.0.1:{}", broker->port()), "ca-file = 'broker.pem'",
                   "whether the port is for mqtt:// or mqtts://");
}

TEST_F(BridgeWithTls, LogsInOnceThePasswordIsRightAndNeverLogsIt) {
    ASSERT_EQ(run({"mosquitto_passwd", "-c", "-b", rig.path("users"), "dock", "right secret"}).status, 0);
    start_broker("allow_anonymous false\npassword_file " + rig.path("users"));
    write_file(rig.path("password"), "wrong secret\n");
    start_bridge(url(), "ca-file = 'broker.pem'\nusername = 'dock'\npassword-file = 'password'");
    bridge->wait_for_errors("it refuses the login");

    write_file(rig.path("better"), "\xEF\xBB\xBFright secret\r\n");
    std::filesystem::rename(rig.path("better"), rig.path("password"));
    bridge->wait_for_errors("connected as");
    stop_bridge();
    EXPECT_FALSE(said.contains("secret"));
}

}  // namespace
}  // namespace rfidd::test
