#include "tools/rfidsim/iur/aes.h"

#include <openssl/evp.h>

#include <memory>
#include <stdexcept>

namespace rfidsim::iur {

Bytes aes_encrypt(const AesKey& key, ByteView plain) {
    const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context(EVP_CIPHER_CTX_new(),
                                                                                  EVP_CIPHER_CTX_free);
    const AesKey zero_vector{};
    Bytes cipher(plain.size() + aes_block_size);
    int size = 0;
    if (!context ||
        EVP_EncryptInit_ex(context.get(), EVP_aes_128_cbc(), nullptr, key.data(), zero_vector.data()) != 1 ||
        EVP_EncryptUpdate(context.get(), cipher.data(), &size, plain.data(), static_cast<int>(plain.size())) != 1) {
        throw std::runtime_error("libcrypto cannot encrypt with AES-128");
    }
    cipher.resize(size);
    return cipher;
}

Bytes aes_cmac(const AesKey& key, ByteView message) {
    Bytes mac(aes_block_size);
    if (EVP_Q_mac(nullptr, "CMAC", nullptr, "AES-128-CBC", nullptr, key.data(), key.size(), message.data(),
                  message.size(), mac.data(), mac.size(), nullptr) == nullptr) {
        throw std::runtime_error("libcrypto cannot compute an AES-128 CMAC");
    }
    return mac;
}

}  // namespace rfidsim::iur
