#include <fstream>
#include <random>
#include <ranges>

#include <gmock/gmock.h>

#include "drivers/common/gen2/gs1.h"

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

}  // namespace
}  // namespace rfidd
