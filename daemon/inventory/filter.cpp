#include "daemon/inventory/filter.h"

namespace rfidd {

Param ReadFilter::prefix_param() {
    return Param::hex("epc-prefix", 0, Epc::max_size, "Report only the tags whose EPC starts with these bytes");
}

Param ReadFilter::min_rssi_param() {
    return Param::real("min-rssi", weakest, 0, "dBm", "Report only the reads that are at least this strong");
}

ReadFilter ReadFilter::from(const Values& values) {
    ReadFilter filter{.min_rssi = value_or(values, "min-rssi", weakest).real()};
    if (const Bytes prefix = value_or(values, "epc-prefix", "").bytes(); !prefix.empty()) {
        filter.prefix = Mask::epc_prefix(Epc(prefix));
    }
    return filter;
}

}  // namespace rfidd
