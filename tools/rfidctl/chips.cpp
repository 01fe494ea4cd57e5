#include "tools/rfidctl/chips.h"

#include <array>

namespace rfidd::ctl {
namespace {

// The codes are from GS1's list of mask designers, version 2023-10-24 (https://www.gs1.org/epcglobal/standards/mdid).
// Higgs 9 and 10 and the 2 kbit UCODE 7xm are from the tags read in https://github.com/klks/UHF_RFID_Notes.
// The M770 to M850, the Magnus chips, the EM4126 and the later numbers of the G2iL, UCODE 7 and 7m are from their
// makers' data sheets. The other chips that GS1 does not list are those on which two public tables agree, such as that
// one and https://github.com/Didgitalpunk/UHF-tag-and-IC-database.

struct ChipMaker {
    std::uint16_t mdid;
    std::string_view name;
};

struct ChipModel {
    std::uint16_t mdid;
    std::uint16_t tmn;
    std::string_view name;
    std::uint16_t variants = 1;  ///< How many numbers it has, from `tmn` on.
};

constexpr std::uint16_t impinj = 0x001;
constexpr std::uint16_t alien = 0x003;
constexpr std::uint16_t nxp = 0x006;
constexpr std::uint16_t em = 0x00B;
constexpr std::uint16_t quanray = 0x00F;
constexpr std::uint16_t kiloway = 0x01D;
constexpr std::uint16_t axzon = 0x024;
constexpr std::uint16_t fudan = 0x027;

constexpr auto chip_makers = std::to_array<ChipMaker>({
    {impinj, "Impinj"},
    {0x002, "Texas Instruments"},
    {alien, "Alien Technology"},
    {0x005, "Atmel"},
    {nxp, "NXP"},
    {0x007, "STMicroelectronics"},
    {em, "EM Microelectronic"},
    {0x00C, "Renesas"},
    {quanray, "Quanray"},
    {0x010, "Fujitsu"},
    {0x012, "CAEN RFID"},
    {0x015, "ON Semiconductor"},
    {0x016, "Ramtron"},
    {0x017, "Tego"},
    {0x01A, "TransCore"},
    {0x01B, "Nationz"},
    {0x01C, "Invengo"},
    {kiloway, "Kiloway"},
    {axzon, "Axzon (RFMicron)"},
    {fudan, "Shanghai Fudan"},
    {0x028, "Farsens"},
    {0x02F, "ams"},
    {0x031, "Honeywell"},
    {0x034, "Mikron"},
    {0x03A, "Asygn"},
});

constexpr auto chip_models = std::to_array<ChipModel>({
    {impinj, 0x100, "Monza 4D"},
    {impinj, 0x105, "Monza 4QT"},
    {impinj, 0x10C, "Monza 4E"},
    {impinj, 0x114, "Monza 4i"},
    {impinj, 0x130, "Monza 5"},
    {impinj, 0x140, "Monza X-2K"},
    {impinj, 0x150, "Monza X-8K"},
    {impinj, 0x160, "Monza R6"},
    {impinj, 0x170, "Monza R6-P"},
    {impinj, 0x171, "Monza R6-A or R6-B"},
    {impinj, 0x190, "M750"},
    {impinj, 0x191, "M730"},
    {impinj, 0x1A0, "M770"},
    {impinj, 0x1A2, "M775"},
    {impinj, 0x1B0, "M830 or M850"},
    {impinj, 0x1C0, "M780"},
    {impinj, 0x1C1, "M781"},
    {alien, 0x411, "Higgs 2"},
    {alien, 0x412, "Higgs 3"},
    {alien, 0x414, "Higgs 4"},
    {alien, 0x811, "Higgs EC"},
    {alien, 0x813, "Higgs 10"},
    {alien, 0x821, "Higgs 9"},
    {nxp, 0x003, "G2XM"},
    {nxp, 0x004, "G2XL"},
    {nxp, 0x806, "G2iL"},
    {nxp, 0x807, "G2iL+"},
    {nxp, 0x80A, "G2iM"},
    {nxp, 0x80B, "G2iM+"},
    {nxp, 0x810, "UCODE 7"},
    {nxp, 0x811, "UCODE 7m"},
    {nxp, 0x812, "UCODE 7xm"},
    {nxp, 0x890, "UCODE 7"},
    {nxp, 0x891, "UCODE 7m"},
    {nxp, 0x892, "UCODE DNA"},
    {nxp, 0x894, "UCODE 8"},
    {nxp, 0x897, "UCODE 9xm"},
    {nxp, 0x906, "G2iL"},
    {nxp, 0x907, "G2iL+"},
    {nxp, 0x915, "UCODE 9"},
    {nxp, 0x994, "UCODE 8m"},
    {nxp, 0x995, "UCODE 9"},
    {nxp, 0xA16, "UCODE 9xe"},
    {nxp, 0xB06, "G2iL"},
    {nxp, 0xB07, "G2iL+"},
    {nxp, 0xC12, "UCODE DNA Track"},
    {nxp, 0xD12, "UCODE 7xm"},
    {nxp, 0xD92, "UCODE 7xm+"},
    {nxp, 0xF12, "UCODE 7xm"},
    {nxp, 0xF92, "UCODE DNA"},
    {em, 0x000, "EM4324", 4},
    {em, 0x040, "EM4325", 16},
    {em, 0x080, "EM4124", 15},
    {em, 0x0A0, "EM4423"},
    {em, 0x0C0, "EM4126", 8},
    {em, 0x110, "EM4425", 16},
    {em, 0x120, "EM4152", 4},
    {quanray, 0x336, "Qstar-73GB"},
    {kiloway, 0x011, "KX2005X"},
    {kiloway, 0x016, "KX2005X"},
    {axzon, 0x020, "Magnus-S2", 16},
    {axzon, 0x030, "Magnus-S3", 16},
    {axzon, 0x13B, "Magnus 3LED"},
    {fudan, 0x803, "FM13UF011E"},
    {fudan, 0x882, "FM13UF0051E"},
});

constexpr std::uint32_t gs1_allocation_class = 0xE2;

}  // namespace

Values identify_chip(ByteView tid) {
    // Gen2's TID: a class of 8 bits, 3 indicator bits, a mask designer of 9 and a model number of 12.
    const std::uint32_t bits = tid.size() >= sizeof(std::uint32_t) ? Cursor(tid).u32be() : 0;
    if (bits >> 24U != gs1_allocation_class) {
        return {};
    }
    const auto mdid = static_cast<std::uint16_t>(bits >> 12U & 0x1FFU);
    const auto tmn = static_cast<std::uint16_t>(bits & 0xFFFU);
    Values chip{{"mdid", mdid}, {"tmn", tmn}};
    for (const ChipMaker& maker : chip_makers) {
        if (maker.mdid == mdid) {
            chip["maker"] = maker.name;
        }
    }
    for (const ChipModel& model : chip_models) {
        if (model.mdid == mdid && tmn >= model.tmn && tmn < model.tmn + model.variants) {
            chip["model"] = model.name;
        }
    }
    return chip;
}

}  // namespace rfidd::ctl
