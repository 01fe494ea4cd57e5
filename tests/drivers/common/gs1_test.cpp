#include "drivers/common/gen2/gs1.h"

#include <fstream>
#include <functional>

#include <gtest/gtest.h>

namespace rfidd {
namespace {

std::string uri_of(std::string_view hex) {
    const std::string uri = gs1_identity(Epc(parse_hex(hex))).uri;
    return uri.empty() ? "-" : uri;
}

/// A partition table of the Tag Data Standard.
struct PartitionTable {
    std::uint8_t header;
    std::string_view name;
    std::array<unsigned, 7> reference_bits;
    unsigned fewest_reference_digits;
    unsigned serial_bits;
};

constexpr std::array<unsigned, 7> company_bits{40, 37, 34, 30, 27, 24, 20};
constexpr auto partition_tables = std::to_array<PartitionTable>({
    {0x30, "sgtin", {4, 7, 10, 14, 17, 20, 24}, 1, 38},
    {0x31, "sscc", {18, 21, 24, 28, 31, 34, 38}, 5, 0},
    {0x32, "sgln", {1, 4, 7, 11, 14, 17, 21}, 0, 41},
    {0x33, "grai", {4, 7, 10, 14, 17, 20, 24}, 0, 38},
    {0x34, "giai", {42, 45, 48, 52, 55, 58, 62}, 13, 0},
    {0x2C, "gdti", {1, 4, 7, 11, 14, 17, 21}, 0, 41},
    {0x2D, "gsrn", {18, 21, 24, 28, 31, 34, 38}, 5, 0},
    {0x36, "sgtin", {4, 7, 10, 14, 17, 20, 24}, 1, 140},
});
constexpr const PartitionTable& sgtin_198 = partition_tables.back();

std::string binary(std::uint64_t value, unsigned width) {
    return fmt::format("{:0{}b}", value, width);
}

std::string uri_from_fields(const PartitionTable& table, unsigned partition, std::uint64_t company,
                            std::uint64_t reference, std::string_view text = "7") {
    std::string bits = binary(table.header, 8) + binary(5, 3) + binary(partition, 3) +
                       binary(company, company_bits.at(partition)) +
                       binary(reference, table.reference_bits.at(partition));
    if (&table == &sgtin_198) {
        for (const char character : text) {
            bits += binary(character, 7);
        }
    } else if (table.serial_bits > 0) {
        bits += binary(7, table.serial_bits);
    }
    bits.resize(&table == &sgtin_198 ? 208 : 96, '0');
    Bytes bytes;
    for (std::size_t at = 0; at < bits.size(); at += 8) {
        bytes.push_back(static_cast<std::uint8_t>(std::stoul(bits.substr(at, 8), nullptr, 2)));
    }
    return uri_of(to_hex(bytes));
}

std::uint64_t power_of_ten(unsigned exponent) {
    return std::stoull("1" + std::string(exponent, '0'));
}

void for_each_partition(const std::function<void(const PartitionTable&, unsigned partition, unsigned digits)>& check) {
    for (const PartitionTable& table : partition_tables) {
        for (unsigned partition = 0; partition < company_bits.size(); ++partition) {
            SCOPED_TRACE(fmt::format("header {:02X}, partition {}", table.header, partition));
            check(table, partition, table.fewest_reference_digits + partition);
        }
    }
}

std::string urn(const PartitionTable& table, const std::string& company, const std::string& reference) {
    return fmt::format("urn:epc:id:{}:{}.{}{}", table.name, company, reference, table.serial_bits > 0 ? ".7" : "");
}

TEST(Gs1, AgreesWithPublishedExamples) {
    std::ifstream file(RFIDD_CAPTURES "/epc-uris.tsv");
    if (!file) {
        GTEST_SKIP() << "no captures";
    }
    int cases = 0;
    for (std::string line; std::getline(file, line);) {
        if (const std::size_t tab = line.find('\t'); tab != std::string::npos && !line.starts_with('#')) {
            EXPECT_EQ(uri_of(line.substr(0, tab)), line.substr(tab + 1));
            ++cases;
        }
    }
    EXPECT_GT(cases, 0);
}

TEST(Gs1, KeepsLeadingZerosInEveryPartitionExceptInAnAssetReference) {
    for_each_partition([](const PartitionTable& table, unsigned partition, unsigned digits) {
        EXPECT_EQ(uri_from_fields(table, partition, 42, 0), urn(table, std::string(10 - partition, '0') + "42",
                                                                std::string(table.name == "giai" ? 1 : digits, '0')));
    });
}

TEST(Gs1, TakesTheLargestValuesOfEveryPartition) {
    for_each_partition([](const PartitionTable& table, unsigned partition, unsigned digits) {
        const std::uint64_t reference =
            std::min<std::uint64_t>(power_of_ten(digits), 1ULL << table.reference_bits.at(partition)) - 1;
        EXPECT_EQ(uri_from_fields(table, partition, power_of_ten(12 - partition) - 1, reference),
                  urn(table, std::string(12 - partition, '9'), digits == 0 ? "" : std::to_string(reference)));
    });
}

TEST(Gs1, GivesNoUriToAValueThatOverflowsItsDigits) {
    for_each_partition([](const PartitionTable& table, unsigned partition, unsigned digits) {
        EXPECT_EQ(uri_from_fields(table, partition, power_of_ten(12 - partition), 0), "-");
        if (table.name != "giai") {  // Its bits cannot hold too many digits.
            EXPECT_EQ(uri_from_fields(table, partition, 1, power_of_ten(digits)), "-");
        }
    });
}

TEST(Gs1, EscapesAndChecksATextSerial) {
    const auto with_serial = [](std::string_view text) { return uri_from_fields(sgtin_198, 5, 1, 2, text); };
    EXPECT_EQ(with_serial("\"%&/<>?"), "urn:epc:id:sgtin:0000001.000002.%22%25%26%2F%3C%3E%3F");
    EXPECT_EQ(with_serial("0123456789abcdefXYZ_"), "urn:epc:id:sgtin:0000001.000002.0123456789abcdefXYZ_");
    EXPECT_EQ(with_serial(""), "-");
    EXPECT_EQ(with_serial("a b"), "-");
    EXPECT_EQ(with_serial("a\x1B"), "-");
    EXPECT_EQ(with_serial(std::string_view("a\0b", 3)), "-");
}

TEST(Gs1, GidHasNoPartition) {
    EXPECT_EQ(uri_of("35FFFFFFFFFFFFFFFFFFFFFF"), "urn:epc:id:gid:268435455.16777215.68719476735");
}

TEST(Gs1, GivesNoUriToAnythingElse) {
    EXPECT_EQ(uri_of(""), "-");
    EXPECT_EQ(uri_of("3500"), "-");
    EXPECT_EQ(uri_of("3000000000000000000000000000"), "-") << "too long";
    EXPECT_EQ(uri_of("360000000000000000000000"), "-") << "too short";
    EXPECT_EQ(uri_of("301C00000000000000000000"), "-") << "partition 7";
    EXPECT_EQ(uri_of("310000000000000000000001"), "-") << "a reserved bit";
}

TEST(Gs1, GivesNoUriToAnIsoTag) {
    const Epc epc(parse_hex("300000000000000000000001"));
    EXPECT_EQ(gs1_identity(epc, Pc{0x3000}).uri, "urn:epc:id:sgtin:000000000000.0.1");
    EXPECT_EQ(gs1_identity(epc, Pc{0x3100}).uri, "");
    EXPECT_EQ(gs1_identity(epc, Pc{0x3100}).element_string, "");
}

}  // namespace
}  // namespace rfidd
