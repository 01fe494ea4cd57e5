#include <openssl/evp.h>

#include "tests/tools/rfidsim/iur/host.h"
#include "tools/rfidsim/iur/aes.h"

namespace rfidsim::iur {
namespace {

struct IurCrypto : IurHost {
    IurCrypto() { add("1111 user=00000000000000000123456789ABCDEF key0=" + key); }

    std::string decrypt(std::string_view cipher_hex) const {
        const Bytes cipher = from_hex(cipher_hex);
        Bytes plain(cipher.size());
        int size = 0;
        const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context(EVP_CIPHER_CTX_new(),
                                                                                      EVP_CIPHER_CTX_free);
        EVP_DecryptInit(context.get(), EVP_aes_128_cbc(), from_hex(key).data(), AesKey{}.data());
        EVP_CIPHER_CTX_set_padding(context.get(), 0);
        EVP_DecryptUpdate(context.get(), plain.data(), &size, cipher.data(), static_cast<int>(cipher.size()));
        return to_hex(plain);
    }
    /// The first block of a response, without the tag's random number.
    std::string proof(std::string_view response) const { return decrypt(response.substr(0, 32)).erase(4, 8); }

    // Table 65.
    const std::string key = "0123456789ABCDEF0123456789ABCDEF";
    const std::string challenge = "FD5D8048F48DD09AAD22";
};

TEST_F(IurCrypto, Tam1AnswersLikeTheExampleInTheManual) {
    const std::string reply = ask("B3 31 31 02 1111 00 84 00 0A 000C 00 00" + challenge);
    ASSERT_EQ(reply.substr(0, 6), "000080");
    EXPECT_EQ(proof(reply.substr(6)), proof("3C6410EF3498A29D6C0F30F4F17A56E5"));
    EXPECT_EQ(proof(reply.substr(6)), "96C5" + challenge);
}

TEST_F(IurCrypto, Tam2AddsDataInTheClearOrEnciphered) {
    const std::string tam2 = "B3 31 31 02 1111 00 80 00 000F 20 00" + challenge + "2001";
    EXPECT_EQ(ask(tam2 + "00").substr(38), "0123456789ABCDEF");
    EXPECT_EQ(decrypt(ask(tam2 + "01").substr(6)).substr(32, 16), "0123456789ABCDEF");
    EXPECT_EQ(ask(tam2 + "03").substr(0, 6), "000160");
    EXPECT_EQ(ask(tam2 + "10"), "9503");
}

TEST_F(IurCrypto, CmacMatchesRfc4493) {
    AesKey rfc_key{};
    std::ranges::copy(from_hex("2B7E151628AED2A6ABF7158809CF4F3C"), rfc_key.begin());
    EXPECT_EQ(to_hex(aes_cmac(rfc_key, from_hex("6BC1BEE22E409F96E93D7E117393172A"))),
              "070A16B46B4D4144F79BDD9DD04A287C");
}

TEST_F(IurCrypto, TheTagRefusesWhatItDoesNotHave) {
    EXPECT_EQ(ask("B3 31 31 02 1111 00 80 00 000C 00 01" + challenge), "9501");
    EXPECT_EQ(ask("B3 31 31 02 1111 00 80 03 000C 00 00" + challenge), "9501");
    EXPECT_EQ(ask("B3 31 31 02 1111 00 80 00 0002 00 00"), "9505");
}

TEST_F(IurCrypto, TheReaderAuthenticatesWithAKeyThatLastsOnlyInEeprom) {
    const std::string_view tam2 = "B3 31 31 02 1111 00 00 00 0005 20 00 2001 01";
    EXPECT_EQ(ask(tam2), "08");
    ASSERT_EQ(ask("A3 00 00 05 10" + key), "00");
    EXPECT_EQ(ask(tam2), hex("00 0040 0123456789ABCDEF"));
    ask("A3 01 01 05 10" + key);
    reader->reboot();
    EXPECT_EQ(get("aes-key:0"), "none");
    EXPECT_EQ(get("aes-key:1"), key);
}

TEST_F(IurCrypto, AChallengeLeavesItsResponseInTheTag) {
    EXPECT_EQ(ask("B3 33 31 02 1111 00 0000 0000"), "9503");
    ASSERT_EQ(ask("B3 32 00 00 00 000C 00 00" + challenge), "00");
    const std::string reply = ask("B3 33 31 02 1111 00 0000 0000");
    ASSERT_EQ(reply.substr(0, 6), "000010");
    EXPECT_EQ(proof(reply.substr(6)), "96C5" + challenge);
    EXPECT_EQ(ask("B3 33 31 02 1111 00 0001 000C"), "000002" + reply.substr(10, 3) + "0");
}

TEST_F(IurCrypto, AutomaticAuthenticationDropsOtherTags) {
    add("2222");
    configure(4, 10, "02");
    ask("A3 00 00 05 10" + key);
    EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 00 04 0800 1111"));
}

TEST_F(IurCrypto, ADataSetCarriesChallengeResponseAndDataForTheHost) {
    configure(4, 10, "02");
    configure(11, 0, "02 00 02 07 0004 0000 0004");
    configure(1, 13, "80");
    const std::string reply = ask("22 0001");
    ASSERT_EQ(reply.substr(0, 18), hex("00 02 0001 0027 0011 02"));
    EXPECT_EQ(proof(reply.substr(38)), "96C5" + reply.substr(18, 20));
    EXPECT_EQ(reply.substr(70), "0123456789ABCDEF");
}

}  // namespace
}  // namespace rfidsim::iur
