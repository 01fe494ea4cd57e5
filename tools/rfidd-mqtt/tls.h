#pragma once

#include <memory>
#include <string>

struct ssl_ctx_st;

namespace rfidd::mqtt {

/// An OpenSSL context that always verifies the broker. libmosquitto could make one, but would not tell why a file or a
/// certificate is refused. A bad file throws InvalidArgument.
class Tls {
public:
    Tls();
    Tls(const Tls&) = delete;
    Tls& operator=(const Tls&) = delete;

    /// The authorities in that file, or the system's if the name is empty.
    void trust(const std::string& ca_file);
    /// The name or address that the broker's certificate must be for.
    void expect(const std::string& host);
    void use_certificate(const std::string& cert_file);
    /// It must be that of the certificate.
    void use_key(const std::string& key_file);

    ssl_ctx_st* context() { return context_.get(); }
    /// Why the broker's certificate was not accepted. Empty if it was, or if there has been none.
    std::string objection() const;

private:
    std::shared_ptr<ssl_ctx_st> context_;
    std::string host_;
    int verdict_ = 0;
};

}  // namespace rfidd::mqtt
