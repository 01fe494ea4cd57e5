#include "tools/rfidd-mqtt/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <vector>

#include "base/error.h"
#include "tools/rfidd-mqtt/config.h"

namespace rfidd::mqtt {
namespace {

std::shared_ptr<BIO> open_pem(const std::string& path) {
    const std::string text = read_needed_file(path);
    std::shared_ptr<BIO> pem(BIO_new(BIO_s_mem()), BIO_free);
    BIO_puts(pem.get(), text.c_str());
    return pem;
}

/// OpenSSL would otherwise ask on the terminal.
int no_pass_phrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) {
    return -1;
}

std::vector<std::shared_ptr<X509>> read_certificates(const std::string& path) {
    const auto pem = open_pem(path);
    std::vector<std::shared_ptr<X509>> certificates;
    while (X509* certificate = PEM_read_bio_X509_AUX(pem.get(), nullptr, no_pass_phrase, nullptr)) {
        certificates.emplace_back(certificate, X509_free);
    }
    if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
        throw Error(Errc::InvalidArgument, "{}: certificate {} in it is damaged", path, certificates.size() + 1);
    }
    if (certificates.empty()) {
        throw Error(Errc::InvalidArgument, "{}: it holds no certificate in PEM format", path);
    }
    ERR_clear_error();
    return certificates;
}

void check_openssl(long result, const std::string& subject) {
    if (result != 1) {
        const char* reason = ERR_reason_error_string(ERR_peek_last_error());
        throw Error(Errc::InvalidArgument, "{}: OpenSSL refuses it: {}", subject, reason != nullptr ? reason : "");
    }
}

}  // namespace

Tls::Tls() : context_(SSL_CTX_new(TLS_client_method()), SSL_CTX_free) {
    check_openssl(context_ ? SSL_CTX_set_min_proto_version(context(), TLS1_2_VERSION) : 0, "TLS");
    SSL_CTX_set_verify(context(), SSL_VERIFY_PEER, nullptr);
    const auto verify = [](X509_STORE_CTX* chain, void* verdict) {
        const int result = X509_verify_cert(chain);
        *static_cast<int*>(verdict) = X509_STORE_CTX_get_error(chain);
        return result == 1 ? 1 : 0;
    };
    SSL_CTX_set_cert_verify_callback(context(), verify, &verdict_);
}

void Tls::trust(const std::string& ca_file) {
    if (ca_file.empty()) {
        check_openssl(SSL_CTX_set_default_verify_paths(context()), "the system's list of authorities");
        return;
    }
    for (const auto& certificate : read_certificates(ca_file)) {
        check_openssl(X509_STORE_add_cert(SSL_CTX_get_cert_store(context()), certificate.get()), ca_file);
    }
}

void Tls::expect(const std::string& host) {
    host_ = host;
    X509_VERIFY_PARAM* rules = SSL_CTX_get0_param(context());
    if (X509_VERIFY_PARAM_set1_ip_asc(rules, host.c_str()) != 1) {
        check_openssl(X509_VERIFY_PARAM_set1_host(rules, host.data(), host.size()), host);
    }
}

void Tls::use_certificate(const std::string& cert_file) {
    const auto chain = read_certificates(cert_file);
    check_openssl(SSL_CTX_use_certificate(context(), chain.front().get()), cert_file);
    for (std::size_t index = 1; index < chain.size(); ++index) {
        check_openssl(SSL_CTX_add1_chain_cert(context(), chain[index].get()), cert_file);
    }
}

void Tls::use_key(const std::string& key_file) {
    const std::shared_ptr<EVP_PKEY> key(
        PEM_read_bio_PrivateKey(open_pem(key_file).get(), nullptr, no_pass_phrase, nullptr), EVP_PKEY_free);
    if (!key) {
        throw Error(Errc::InvalidArgument, "{}: it holds no private key in PEM format, or one with a pass phrase",
                    key_file);
    }
    if (X509_check_private_key(SSL_CTX_get0_certificate(context()), key.get()) != 1) {
        throw Error(Errc::InvalidArgument, "{}: it is not the key of the certificate in cert-file", key_file);
    }
    check_openssl(SSL_CTX_use_PrivateKey(context(), key.get()), key_file);
}

std::string Tls::objection() const {
    const char* reason = X509_verify_cert_error_string(verdict_);
    switch (verdict_) {
    case X509_V_OK:
        return "";
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
        return fmt::format("its certificate is not for {}; name the broker as the certificate does", host_);
    case X509_V_ERR_CERT_NOT_YET_VALID:
    case X509_V_ERR_CERT_HAS_EXPIRED:
        return fmt::format("its certificate is not valid now ({}); check it, and this machine's clock", reason);
    default:
        return fmt::format("its certificate is not trusted ({}); ca-file must hold its authority's", reason);
    }
}

}  // namespace rfidd::mqtt
