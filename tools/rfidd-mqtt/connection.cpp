#include "tools/rfidd-mqtt/connection.h"

#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <netdb.h>

#include "base/error.h"
#include "tools/rfidd-mqtt/signals.h"

namespace rfidd::mqtt {
namespace {

constexpr int at_least_once = 1;
/// For each of the broker's addresses, and again for its answer.
constexpr auto connect_timeout = 10s;
constexpr int first_failure_code = MQTT_RC_UNSPECIFIED;
constexpr std::string_view port_hint =
    "check whether the port is for mqtt:// or mqtts://, and whether it needs a cert-file";

Connection& owner_of(void* data) {
    return *static_cast<Connection*>(data);
}

/// libmosquitto sends a ping only when it is asked, and the broker waits one and a half periods for it.
TimePoint next_keep_alive(std::uint16_t period_s) {
    return period_s == 0 ? never : Clock::now() + Duration(std::chrono::seconds(period_s)) / 3;
}

Error refused_admission(int code) {
    switch (code) {
    case CONNACK_REFUSED_PROTOCOL_VERSION:
    case MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION:
        return {Errc::NotSupported, "it speaks neither MQTT 5 nor 3.1.1"};
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
        return {Errc::NotAuthorized, "it refuses the login; check username and password-file, or cert-file"};
    default:
        return {Errc::Gone, "it answers '{}'",
                code < first_failure_code ? mosquitto_connack_string(code) : mosquitto_reason_string(code)};
    }
}

}  // namespace

Connection::Connection(const Config& config, Version version)
    : version_(version), client_(mosquitto_new(config.client_id().c_str(), true, this), mosquitto_destroy) {
    check(client_ ? MOSQ_ERR_SUCCESS : MOSQ_ERR_ERRNO);
    check(mosquitto_int_option(client_.get(), MOSQ_OPT_PROTOCOL_VERSION,
                               version == Version::Mqtt5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311));
    check(mosquitto_int_option(client_.get(), MOSQ_OPT_TCP_NODELAY, 1));
    check(mosquitto_int_option(client_.get(), MOSQ_OPT_SEND_MAXIMUM, window_));
    constexpr std::string_view will = "offline";
    check(mosquitto_will_set(client_.get(), config.status_topic().c_str(), will.size(), will.data(), at_least_once,
                             true));
    set_callbacks();
    set_credentials(config);
    {
        // Only the blocking call tries each address of a name, and it has no time limit of its own.
        const Interruptions interruptions(connect_timeout);
        check(mosquitto_connect(client_.get(), config.broker.host.c_str(), config.broker.port, keep_alive_s_));
    }
    await_admission();
    keep_alive_due_ = next_keep_alive(keep_alive_s_);
}

void Connection::set_callbacks() {
    mosquitto_connect_v5_callback_set(
        client_.get(), [](mosquitto*, void* data, int code, int /*flags*/, const mosquitto_property* properties) {
            Connection& self = owner_of(data);
            self.admission_ = code;
            std::uint16_t most = self.window_;
            mosquitto_property_read_int16(properties, MQTT_PROP_RECEIVE_MAXIMUM, &most, false);
            mosquitto_property_read_int16(properties, MQTT_PROP_SERVER_KEEP_ALIVE, &self.keep_alive_s_, false);
            self.window_ = std::min(self.window_, most);
        });
    mosquitto_publish_v5_callback_set(
        client_.get(), [](mosquitto*, void* data, int id, int code, const mosquitto_property*) {
            owner_of(data).answers_.push_back({id, code < first_failure_code ? "" : mosquitto_reason_string(code)});
        });
    mosquitto_disconnect_callback_set(client_.get(), [](mosquitto*, void* data, int code) {
        if (code >= first_failure_code) {
            owner_of(data).dismissal_ = code;
        }
    });
}

void Connection::set_credentials(const Config& config) {
    if (!config.username.empty()) {
        check(mosquitto_username_pw_set(client_.get(), config.username.c_str(),
                                        config.password_file.empty() ? nullptr : config.read_password().c_str()));
    }
    if (!config.broker.tls) {
        return;
    }
    tls_.emplace();
    tls_->trust(config.ca_file);
    tls_->expect(config.broker.host);
    if (!config.cert_file.empty()) {
        tls_->use_certificate(config.cert_file);
        tls_->use_key(config.key_file);
    }
    check(mosquitto_int_option(client_.get(), MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0));
    check(mosquitto_void_option(client_.get(), MOSQ_OPT_SSL_CTX, tls_->context()));
    // OpenSSL's errors come only this way, and end in their reason.
    mosquitto_log_callback_set(client_.get(), [](mosquitto*, void* data, int level, const char* message) {
        if (const std::string_view text = message; level == MOSQ_LOG_ERR && owner_of(data).tls_failure_.empty()) {
            owner_of(data).tls_failure_ = text.substr(text.rfind(':') + 1);
        }
    });
}

void Connection::await_admission() {
    const TimePoint give_up = Clock::now() + connect_timeout;
    while (!admission_) {
        if (Clock::now() >= give_up) {
            throw Error(Errc::Timeout, "it takes the connection, but does not answer");
        }
        pollfd socket = watched();
        poll_until({&socket, 1}, give_up);
        process(socket.revents);
    }
}

std::optional<int> Connection::publish(const std::string& topic, std::string_view payload, bool retain) {
    int id = 0;
    const int result = mosquitto_publish(client_.get(), &id, topic.c_str(), static_cast<int>(payload.size()),
                                         payload.data(), at_least_once, retain);
    if (result == MOSQ_ERR_OVERSIZE_PACKET) {
        return std::nullopt;
    }
    check(result);
    return id;
}

pollfd Connection::watched() const {
    return {mosquitto_socket(client_.get()),
            static_cast<short>(mosquitto_want_write(client_.get()) ? POLLIN | POLLOUT : POLLIN), 0};
}

std::vector<Connection::Answer> Connection::process(short ready) {
    if ((ready & ~POLLOUT) != 0) {
        check(mosquitto_loop_read(client_.get(), 1));
    }
    // libmosquitto overlooks a connection that is reset during the TLS handshake.
    if ((ready & POLLHUP) != 0 || mosquitto_socket(client_.get()) < 0) {
        check(MOSQ_ERR_CONN_LOST);
    }
    if ((ready & POLLOUT) != 0) {
        check(mosquitto_loop_write(client_.get(), 1));
    }
    if (Clock::now() >= keep_alive_due_) {
        check(mosquitto_loop_misc(client_.get()));
        keep_alive_due_ = next_keep_alive(keep_alive_s_);
    }
    return std::exchange(answers_, {});
}

void Connection::disconnect() {
    mosquitto_disconnect(client_.get());
}

void Connection::check(int result) const {
    const int error_number = errno;
    if (admission_.value_or(0) != 0) {
        throw refused_admission(*admission_);
    }
    // Later versions of libmosquitto take an old broker's refusal for that, since it is too short for MQTT 5.
    if (result == MOSQ_ERR_MALFORMED_PACKET && !admission_ && version_ == Version::Mqtt5) {
        throw refused_admission(CONNACK_REFUSED_PROTOCOL_VERSION);
    }
    if (result != MOSQ_ERR_SUCCESS) {
        throw Error(Errc::Gone, "{}", explain(result, error_number));
    }
}

std::string Connection::explain(int result, int error_number) const {
    if (dismissal_ != 0) {
        return fmt::format("it has ended the connection with '{}'", mosquitto_reason_string(dismissal_));
    }
    if (tls_ && !tls_->objection().empty()) {
        return tls_->objection();
    }
    if ((!tls_failure_.empty() || result == MOSQ_ERR_TLS) && !admission_) {
        return fmt::format("TLS has failed{}; {}", tls_failure_.empty() ? "" : " (" + tls_failure_ + ")", port_hint);
    }
    // Which of these a hang-up gives depends on the moment.
    const bool is_broken_pipe = result == MOSQ_ERR_ERRNO && (error_number == EPIPE || error_number == EPROTO);
    if (is_broken_pipe || result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_NO_CONN) {
        return admission_ ? "it has hung up" : fmt::format("it hangs up without an answer; {}", port_hint);
    }
    switch (result) {
    case MOSQ_ERR_EAI:
        return fmt::format("its name cannot be looked up: {}", ::gai_strerror(error_number));
    case MOSQ_ERR_ERRNO:
        return error_number == EINTR ? "it does not answer" : describe_errno(error_number);
    case MOSQ_ERR_KEEPALIVE:
        return "it has stopped answering";
    case MOSQ_ERR_PROTOCOL:
    case MOSQ_ERR_MALFORMED_PACKET:
        return admission_ ? "it has broken the protocol" : fmt::format("it does not answer in MQTT; {}", port_hint);
    default:
        return mosquitto_strerror(result);
    }
}

}  // namespace rfidd::mqtt
