#include <fstream>
#include <random>
#include <ranges>

#include <gmock/gmock.h>

#include "drivers/common/gen2/gs1.h"
#include "tests/drivers/common/gs1_round_trip.h"

namespace rfidd {
namespace {

using testing::HasSubstr;
using Row = std::vector<std::string>;

std::vector<Row> rows_of(const std::string& name) {
    std::ifstream file(RFIDD_CAPTURES "/" + name);
    std::vector<Row> rows;
    for (std::string line; std::getline(file, line);) {
        if (!line.starts_with('#')) {
            rows.emplace_back();
            for (const auto column : std::views::split(line, '\t')) {
                rows.back().emplace_back(column.begin(), column.end());
            }
        }
    }
    return rows;
}

/// The hex, or the reason why there is none.
std::string encoded(std::string_view text, const EpcHints& hints = {}) {
    try {
        return encode_epc(text, hints).hex();
    } catch (const Error& error) {
        EXPECT_EQ(error.code(), Errc::InvalidArgument);
        return std::string("refused: ") + error.what();
    }
}

/// Hex, scheme, tag URI, pure-identity URI and element string, or the reason why there are none.
Row decoded(const std::string& hex, std::optional<unsigned> prefix_length = std::nullopt) {
    try {
        const Gs1Forms forms = decode_epc(Epc(parse_hex(hex)), prefix_length);
        return {hex, forms.scheme, forms.tag_uri, forms.identity.uri, forms.identity.element_string};
    } catch (const Error& error) {
        return {error.what()};
    }
}

EpcHints hints_for(const Row& row) {
    const std::string& tag_uri = row[2];
    if (tag_uri.empty()) {
        return {std::stoul(row[0].substr(2, 1), nullptr, 16) & 7U, std::nullopt, row[1]};
    }
    if (row[1] == "gid-96") {
        return {};
    }
    const std::string fields = tag_uri.substr(tag_uri.find(row[1]) + row[1].size() + 1);
    const std::size_t prefix_length = fields.substr(fields.find('.') + 1).find('.');
    return {std::stoul(fields), row[4].empty() ? std::nullopt : std::optional<unsigned>(prefix_length), row[1]};
}

void expect_both_ways(Row row) {
    row.resize(5);
    EXPECT_EQ(decoded(row[0]), row);
    EXPECT_EQ(encoded(row[2].empty() ? row[0] : row[2]), row[0]);
    for (const std::string& form : {row[0], row[2], row[3], row[4]}) {
        EXPECT_EQ(encoded(form.empty() ? row[0] : form, hints_for(row)), row[0]) << form;
    }
}

const std::vector<Row> standard_examples{
    {"3074257BF7194E4000001A85", "sgtin-96", "urn:epc:tag:sgtin-96:3.0614141.812345.6789",
     "urn:epc:id:sgtin:0614141.812345.6789", "(01)80614141123458(21)6789"},
    {"3674257BF6B7A659B2C2BF100000000000000000000000000000", "sgtin-198",
     "urn:epc:tag:sgtin-198:3.0614141.712345.32a%2Fb", "urn:epc:id:sgtin:0614141.712345.32a%2Fb",
     "(01)70614141123451(21)32a/b"},
    {"3174257BF4499602D2000000", "sscc-96", "urn:epc:tag:sscc-96:3.0614141.1234567890",
     "urn:epc:id:sscc:0614141.1234567890", "(00)106141412345678908"},
    {"3274257BF46072000000162E", "sgln-96", "urn:epc:tag:sgln-96:3.0614141.12345.5678",
     "urn:epc:id:sgln:0614141.12345.5678", "(414)0614141123452(254)5678"},
    {"3374257BF40C0E400000162E", "grai-96", "urn:epc:tag:grai-96:3.0614141.12345.5678",
     "urn:epc:id:grai:0614141.12345.5678", "(8003)006141411234525678"},
    {"3C74257BF400C0E680003039", "cpi-96", "urn:epc:tag:cpi-96:3.0614141.98765.12345",
     "urn:epc:id:cpi:0614141.98765.12345", "(8010)061414198765(8011)12345"},
    {"350007AB70425D4000000586", "gid-96", "urn:epc:tag:gid-96:31415.271828.1414", "urn:epc:id:gid:31415.271828.1414"},
    {"2F320434147455900000162E", "usdod-96", "urn:epc:tag:usdod-96:3.CAGEY.5678", "urn:epc:id:usdod:CAGEY.5678"},
    {"F73795211411234538566CB0AFC4", "sgtin+", "", "", "(01)79521141123453(21)32a/b"},
    {"FB342CDE795211411234538566CB0AFC4000", "dsgtin+", "", "", "(01)79521141123453(21)32a/b(17)220630"},
    {"F90095201234567891235000", "sscc+", "", "", "(00)095201234567891235"},
};

TEST(Gs1Forms, TheStandardsExamplesHoldBothWays) {
    std::ranges::for_each(standard_examples, expect_both_ways);
}

TEST(Gs1Forms, AllVectorsHoldBothWays) {
    const std::vector<Row> rows = rows_of("epc-forms.tsv");
    if (rows.empty()) {
        GTEST_SKIP() << "no captures";
    }
    std::ranges::for_each(rows, expect_both_ways);
}

TEST(Gs1Forms, AllBadVectorsAreRefused) {
    const std::vector<Row> rows = rows_of("epc-refused.tsv");
    if (rows.empty()) {
        GTEST_SKIP() << "no captures";
    }
    const auto number = [](const std::string& text) {
        return text.empty() ? std::nullopt : std::optional<unsigned>(std::stoul(text));
    };
    for (const Row& row : rows) {
        EXPECT_THAT(encoded(row[0], {number(row[2]), number(row[3]), row[1]}), testing::StartsWith("refused: "))
            << row[4];
    }
}

TEST(Gs1Forms, TheShortestSchemeThatKeepsTheValueIsChosen) {
    const auto scheme_for = [](std::string_view text) { return decode_epc(encode_epc(text, {1, 7})).scheme; };
    EXPECT_EQ(scheme_for("(01)80614141123458(21)274877906943"), "sgtin-96");
    EXPECT_EQ(scheme_for("(01)80614141123458(21)274877906944"), "sgtin-198");
    EXPECT_EQ(scheme_for("urn:epc:id:sgtin:0614141.812345.007"), "sgtin-198");
    EXPECT_EQ(scheme_for("(8004)061414101"), "giai-202");
    EXPECT_EQ(scheme_for("(8010)0614141A(8011)1"), "cpi-var");
    EXPECT_EQ(scheme_for("(253)0614141123452007"), "gdti-174") << "gdti-113 is deprecated";
    EXPECT_EQ(encoded("(01)79521141123453(21)32a/b(17)220630", {3}), "FB342CDE795211411234538566CB0AFC4000");
}

TEST(Gs1Forms, TextIsTakenAsPeopleWriteIt) {
    for (const char* text : {" (01) 80614141123458 (21) 6789\r\n", "(21)6789(01)80614141123458",
                             "URN:EPC:TAG:SGTIN-96:3.0614141.812345.6789", "sgtin:0614141.812345.6789",
                             "0x3074 257b f719 4e40 0000 1a85"}) {
        EXPECT_EQ(encoded(text, {3, 7}), "3074257BF7194E4000001A85") << text;
    }
    for (const char* gtin : {"614141123452", "0614141123452", "00614141123452"}) {
        EXPECT_EQ(encoded(fmt::format("(01){}(21)1", gtin), {1, 7}), "3034257BF40C0E4000000001") << gtin;
    }
    EXPECT_EQ(encoded("urn:epc:tag:sgtin-198:3.0614141.712345.32a%2fb"), standard_examples[1][0]);
    EXPECT_EQ(encoded("(414)0614141123452", {3, 7}), "3274257BF460720000000000");
}

TEST(Gs1Forms, APlusSchemeHasAUriForWhoeverKnowsThePrefix) {
    const std::string uri = "urn:epc:id:sgtin:9521141.712345.32a%2Fb";
    EXPECT_EQ(decoded("F73795211411234538566CB0AFC4", 7).at(3), uri);
    EXPECT_EQ(encoded(uri, {3, {}, "sgtin+"}), "F73795211411234538566CB0AFC4");
    EXPECT_EQ(decoded("F7B795211411234538566CB0AFC41234").at(4), "(01)79521141123453(21)32a/b") << "data follows";
}

TEST(Gs1Forms, NoElementStringIsGivenThatWouldBeReadAsAnother) {
    EXPECT_EQ(decoded(encoded("urn:epc:tag:sgtin-198:3.0614141.812345.A(17)261231")).at(4), "");
    EXPECT_EQ(decoded(encoded("urn:epc:tag:sgtin-198:3.0614141.812345.A(1)")).at(4), "(01)80614141123458(21)A(1)");
}

TEST(Gs1Forms, ARefusalNamesTheCauseAndTheValue) {
    const std::string item = "(01)80614141123458(21)6789";
    const std::string uri = "urn:epc:id:sgtin:0614141.812345.";
    const std::string tag = "urn:epc:tag:sgtin-96:3.0614141.812345.";
    const std::vector<std::tuple<std::string, EpcHints, std::string>> cases{
        {item, {3}, "give the option 'prefix-length'"},
        {item, {.are_flags = true}, "--prefix-length, from 6 to 12 as GS1 assigned it, and give --filter"},
        {item, {3, 13}, "6 to 12 digits, not 13"},
        {item, {8, 7}, "the filter 8 is over 7"},
        {item, {3, 7, "sgtin96"}, "did you mean"},
        {item, {3, 7, "sscc-96"}, "sscc-96 does not hold this sgtin"},
        {item, {3, 7, "dsgtin+"}, "with a date"},
        {item + "(17)261231", {3, 7}, "only dsgtin+ holds a date"},
        {item + "(17)260230", {3}, "'260230' is not in the calendar"},
        {item + "(10)LOT", {3, 7}, "no room for (10) 'LOT'"},
        {item + "(21)1", {3, 7}, "(21) twice"},
        {item + "\x1B", {3, 7}, "may not have '\\x1B'"},
        {"(01)80614141123459(21)1", {3, 7}, "GTIN 80614141123459 is 9 and should be 8"},
        {"(01)8.06141E+13(21)1", {3, 7}, "14 digits, not '8.06141E+13'"},
        {"(01)80614141123458", {3, 7}, "without a serial; add it after (21)"},
        {"(21)1", {3, 7}, "from (21) without a key"},
        {"(8006)806141411234580302(21)1", {3, 7}, "piece 03 of 02"},
        {"(8004)06141", {3, 7}, "company prefix '06141' has 5 digits"},
        {uri + "1", {}, "give the option 'filter'"},
        {uri + "1", {3, 8}, "says 8, but this EPC has 7"},
        {uri + "A/B", {3}, "'A/B' is written %2F"},
        {tag + "007", {}, "'007' may not have leading zeros; it would fit sgtin-198"},
        {tag + "274877906944", {}, "'274877906944' is over 274877906943"},
        {tag + "1", {1}, "says 1, but this EPC has 3"},
        {"urn:epc:tag:sgtin-96:0614141.812345.1", {}, "too few fields"},
        {"urn:epc:tag:sgtin:3.0614141.812345.1", {}, "no scheme 'sgtin'"},
        {"urn:epc:idpat:sgtin:0614141.*.*", {}, "starts with urn:epc:tag:"},
        {"3074257BF7194E4000001A85", {3, 7, "sgtin-198"}, "says sgtin-198, but this EPC has sgtin-96"},
        {"307425", {}, "has 6 hex digits"},
        {"", {}, "has 0 hex digits"},
    };
    for (const auto& [text, hints, cause] : cases) {
        EXPECT_THAT(encoded(text, hints), HasSubstr(cause));
    }
    EXPECT_THAT(decoded("E2001234").at(0), HasSubstr("no scheme starts with E2"));
    EXPECT_THAT(decoded("3074257BF7194E400000").at(0), HasSubstr("like sgtin-96, but it has 80 bits, not 96"));
    EXPECT_THAT(decoded("F90095201234567891236000").at(0), HasSubstr("is 6 and should be 5"));
}

/// A random walk from each example: a bit is flipped, and kept if the EPC still decodes.
TEST(Gs1Forms, WhateverDecodesComesBackFromEachOfItsForms) {
    std::vector<std::string> starts;
    std::ranges::transform(standard_examples, std::back_inserter(starts), [](const Row& row) { return row[0]; });
    for (const char* uri :
         {"sgln-195:3.0614141.12345.A", "grai-170:3.0614141.12345.A", "giai-96:3.0614141.1", "giai-202:3.0614141.A",
          "gsrn-96:3.0614141.1234567890", "gsrnp-96:3.0614141.1234567890", "gdti-96:3.0614141.12345.1",
          "gdti-113:3.0614141.12345.01", "gdti-174:3.0614141.12345.A", "cpi-var:3.0614141.5PQ7%2FZ43.1",
          "sgcn-96:3.0614141.12345.01", "itip-110:3.0614141.812345.01.02.1", "itip-212:3.0614141.812345.01.02.A",
          "adi-var:3.35962.PQ7VZ4.M37GXB92"}) {
        starts.push_back(encoded(std::string("urn:epc:tag:") + uri));
    }
    ASSERT_EQ(starts.size(), gs1_scheme_names().size());
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a failure must be repeatable
    for (const std::string& start : starts) {
        Bytes last = parse_hex(start);
        int decodable = 0;
        for (int step = 0; step < 200; ++step) {
            Bytes bytes = last;
            bytes.at(1 + (random() % (bytes.size() - 1))) ^= static_cast<std::uint8_t>(1U << random() % 8);
            const Row row = decoded(to_hex(bytes));
            if (row.size() > 1) {
                ASSERT_EQ(test::round_trip_failure(Epc(bytes)), "") << row[0];
                last = bytes;
                ++decodable;
            }
        }
        EXPECT_GT(decodable, 10) << start;
    }
}

}  // namespace
}  // namespace rfidd
