#pragma once

#include <unordered_map>
#include <vector>

#include "drivers/common/gen2/gs1.h"

namespace rfidd::ctl {

/// What one label is to hold.
struct JobRow {
    std::string name;  ///< "line 7", or in a range "serial 1006".
    Epc epc;
    Bytes user;
    Password password = 0;
};

/// The rows to encode, all checked and no two with the same serial. Whatever is wrong is a usage error.
class Job {
public:
    static Job from_file(const std::string& path, const EpcHints& hints);
    /// `serials` is FIRST-LAST, or one number.
    static Job from_range(const std::string& gtin, const std::string& serials, const EpcHints& hints);

    const std::vector<JobRow>& rows() const { return rows_; }
    std::optional<std::size_t> row_with(const Epc& epc) const;
    const std::vector<std::string>& ignored_columns() const { return ignored_columns_; }

private:
    void add(JobRow row);

    std::vector<JobRow> rows_;
    std::unordered_map<Epc, std::size_t> by_epc_;
    std::unordered_map<std::string, std::size_t> by_identity_;
    std::vector<std::string> ignored_columns_;
};

}  // namespace rfidd::ctl
