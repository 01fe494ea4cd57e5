#include "tools/rfidctl/encode/job.h"

#include <charconv>

#include "base/text.h"
#include "base/text_file.h"
#include "tools/rfidctl/encode/sheet.h"
#include "tools/rfidctl/encode/slips.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {
namespace {

constexpr std::uint64_t most_serials = 100'000;
constexpr std::size_t most_complaints = 10;
constexpr std::size_t most_user_words = 4096;
constexpr auto job_columns = std::to_array<std::string_view>({"epc", "gtin", "serial", "user", "password"});

bool consists_of(std::string_view text, std::string_view characters) {
    return !text.empty() && text.find_first_not_of(characters) == std::string_view::npos;
}

bool is_decimal(std::string_view text) {
    return consists_of(text, "0123456789");
}

/// Refuses what is left of a long number, such as 8.06141E+13.
void check_not_rounded(std::string_view column, std::string_view cell) {
    const std::size_t exponent = std::min(cell.find("E+"), cell.find("e+"));
    if (exponent != std::string_view::npos && consists_of(cell.substr(0, exponent), "0123456789.,") &&
        is_decimal(cell.substr(exponent + 2))) {
        throw misuse("the {} {} was rounded by a spreadsheet; format the column as text, and enter it again", column,
                     quote(cell));
    }
}

/// With the zeros in front that a shorter GTIN lacks, or a spreadsheet has dropped.
std::string gtin_14(const std::string& gtin) {
    check_not_rounded("GTIN", gtin);
    if (!is_decimal(gtin) || gtin.size() < 8 || gtin.size() > 14) {
        throw misuse("the GTIN {} is not 8 to 14 digits", quote(gtin));
    }
    return std::string(14 - gtin.size(), '0') + gtin;
}

Epc epc_of_item(const std::string& gtin, const std::string& serial, const EpcHints& hints) {
    const std::string full_gtin = gtin_14(gtin);
    check_not_rounded("serial", serial);
    if (serial.empty()) {
        throw misuse("the serial is missing");
    }
    try {
        return encode_epc(fmt::format("(01){}(21){}", full_gtin, serial), hints);
    } catch (const Error& error) {
        throw misuse("GTIN {}, serial {}: {}", gtin, quote(serial), error.what());
    }
}

/// The longer scheme would take nearly anything as it stands.
std::string serial_of_cell(std::string cell, const EpcHints& hints) {
    if (const auto damage = hints.scheme.empty() ? damage_to_serial(cell) : std::nullopt) {
        throw misuse("the serial {} looks like {}; enter it again as text, or give --scheme if it is meant",
                     quote(cell), *damage);
    }
    return cell;
}

/// One odd serial must not quietly get an EPC of another length, for which the labels may have no room.
void check_one_scheme(const std::vector<JobRow>& rows, const EpcHints& hints) {
    const auto [shortest, longest] =
        std::ranges::minmax_element(rows, {}, [](const JobRow& row) { return row.epc.size(); });
    if (hints.scheme.empty() && shortest->epc.size() != longest->epc.size()) {
        const Gs1Forms odd = decode_epc(longest->epc);
        throw misuse("{0}: {1} needs {2}, but {3} would get {4}; correct the serial, or give --scheme {2} for all",
                     longest->name, odd.identity.element_string, odd.scheme, shortest->name,
                     decode_epc(shortest->epc).scheme);
    }
}

Epc epc_of_cell(const std::string& cell, const EpcHints& hints) {
    constexpr std::size_t usual_digits = 24;
    check_not_rounded("EPC", cell);
    if (cell.empty()) {
        throw misuse("the EPC is missing");
    }
    if (is_decimal(cell) && cell.size() < usual_digits) {
        throw misuse("the EPC {} may have lost zeros in a spreadsheet; put 0x in front if it is right", quote(cell));
    }
    try {
        const Epc epc = encode_epc(cell, hints);
        if (epc.empty() || epc.size() % 2 != 0) {
            throw misuse("it is not whole words of 4 hex digits");
        }
        return epc;
    } catch (const Error& error) {
        throw misuse("the EPC {}: {}", quote(cell), error.what());
    }
}

Bytes user_data_of(const std::string& cell) {
    check_not_rounded("user data", cell);
    Bytes data = parse_hex(cell, "the user data " + quote(cell));
    if (data.size() % 2 != 0 || data.size() / 2 > most_user_words) {
        throw misuse("the user data {} is not 1 to {} whole words of 4 hex digits", quote(cell), most_user_words);
    }
    return data;
}

/// No complaint repeats the cell.
Password password_of(const std::string& cell) {
    const Password password = cell.empty() ? 0 : parse_password(cell, "the password");
    if (password == 0 && !cell.empty()) {
        throw misuse("a password of zero protects nothing; choose another, or leave the cell empty");
    }
    return password;
}

/// Where a sheet has each of `job_columns`.
class JobColumns {
public:
    static bool is_header(const Sheet::Row& row) {
        const auto has = [&](std::string_view name) { return std::ranges::count(row.cells, name) > 0; };
        return has("epc") || (has("gtin") && has("serial"));
    }

    /// Whether it was meant as the header, though it may lack a column.
    static bool is_like_header(const Sheet::Row& row) {
        const auto is_known = [](const std::string& name) { return name == "gtin" || name == "serial"; };
        const auto is_near = [](const std::string& name) {
            return resembles(name, "gtin") || resembles(name, "serial");
        };
        return std::ranges::any_of(row.cells, is_known) || std::ranges::count_if(row.cells, is_near) > 1;
    }

    explicit JobColumns(const Sheet::Row& header) : header_(header) {
        for (const std::string_view name : job_columns) {
            if (std::ranges::count(header.cells, name) > 1) {
                throw misuse("line {}: there are two columns '{}'", header.line, name);
            }
        }
        if (place("epc") && place("gtin") && place("serial")) {
            throw misuse("line {}: give the column 'epc', or 'gtin' and 'serial', but not all three", header.line);
        }
        if (!has_epcs()) {
            check_for("gtin", true);
            check_for("serial", true);
        }
        check_for("user", false);
        check_for("password", false);
    }

    bool has_epcs() const { return place("epc").has_value(); }

    std::vector<std::string> ignored() const {
        std::vector<std::string> names;
        for (const std::string& name : header_.cells) {
            const bool is_needless = has_epcs() && (name == "gtin" || name == "serial");
            if (is_needless || (!name.empty() && std::ranges::count(job_columns, name) == 0)) {
                names.push_back(quote(name));
            }
        }
        return names;
    }

    JobRow read(const Sheet::Row& row, const EpcHints& hints) const {
        if (row.cells.size() > header_.cells.size()) {
            throw misuse("it has {} cells, but the header has {}; quote a value that holds the separator",
                         row.cells.size(), header_.cells.size());
        }
        const auto cell = [&](std::string_view name) { return row.cell(place(name)); };
        return {fmt::format("line {}", row.line),
                has_epcs() ? epc_of_cell(cell("epc"), hints)
                           : epc_of_item(cell("gtin"), serial_of_cell(cell("serial"), hints), hints),
                user_data_of(cell("user")), password_of(cell("password"))};
    }

private:
    /// A job must not run without its passwords because their column is misspelt.
    void check_for(std::string_view name, bool is_needed) const {
        if (place(name)) {
            return;
        }
        for (const std::string& other : header_.cells) {
            if (resembles(other, name)) {
                throw misuse("line {0}: there is no column '{1}', but there is {2}; call it '{1}'{3}", header_.line,
                             name, quote(other),
                             is_needed ? "" : ", or something unlike that if it is not for the labels");
            }
        }
        if (is_needed) {
            throw misuse("line {}: there is no column '{}'; a job needs 'gtin' and 'serial', or 'epc'", header_.line,
                         name);
        }
    }

    std::optional<std::size_t> place(std::string_view name) const {
        const auto found = std::ranges::find(header_.cells, name);
        return found != header_.cells.end() ? std::optional<std::size_t>(found - header_.cells.begin()) : std::nullopt;
    }

    Sheet::Row header_;
};

Sheet job_sheet(const std::string& text) {
    if (text.starts_with("PK\x03\x04") || text.starts_with("\xD0\xCF\x11\xE0")) {
        throw misuse("this is a workbook; save it as CSV");
    }
    std::optional<Sheet> sheet = Sheet::parse(text, JobColumns::is_header);
    if (!sheet) {
        sheet = Sheet::parse(text, JobColumns::is_like_header);
    }
    if (!sheet) {
        throw misuse("no line names the columns; begin with the line 'epc', or 'gtin,serial'");
    }
    if (sheet->rows.empty()) {
        throw misuse("there are no rows below the header");
    }
    return *std::move(sheet);
}

std::optional<std::uint64_t> serial_number(std::string_view text) {
    std::uint64_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc() && std::to_string(number) == text ? std::optional(number) : std::nullopt;
}

}  // namespace

Job Job::from_file(const std::string& path, const EpcHints& hints) {
    const std::optional<std::string> text = read_text_file(path);
    if (!text) {
        throw misuse("there is no file {}", quote(path));
    }
    Job job;
    std::vector<std::string> complaints;
    try {
        const Sheet sheet = job_sheet(*text);
        const JobColumns columns(sheet.header);
        job.ignored_columns_ = columns.ignored();
        for (const Sheet::Row& row : sheet.rows) {
            try {
                job.add(columns.read(row, hints));
            } catch (const Error& error) {
                complaints.push_back(fmt::format("{}: line {}: {}", printable(path), row.line, error.what()));
            }
        }
        if (complaints.empty() && !columns.has_epcs()) {
            check_one_scheme(job.rows_, hints);
        }
    } catch (const Error& error) {
        throw misuse("{}: {}", printable(path), error.what());
    }
    if (const std::size_t count = complaints.size(); count > most_complaints) {
        complaints.resize(most_complaints);
        complaints.push_back(fmt::format("In all, {} rows are wrong.", count));
    }
    if (!complaints.empty()) {
        throw misuse("{}", join(complaints, "\n"));
    }
    return job;
}

Job Job::from_range(const std::string& gtin, const std::string& serials, const EpcHints& hints) {
    const std::size_t dash = serials.find('-');
    const auto first = serial_number(serials.substr(0, dash));
    const auto last = dash == std::string::npos ? first : serial_number(serials.substr(dash + 1));
    if (!first || !last || *last < *first) {
        throw misuse("--serials takes a rising range with no zeros in front, such as 1000-1999, not {}",
                     quote(serials));
    }
    if (*last - *first >= most_serials) {
        throw misuse("--serials takes at most {} serials at a time", most_serials);
    }
    Job job;
    for (std::uint64_t offset = 0; offset <= *last - *first; ++offset) {
        const std::string serial = std::to_string(*first + offset);
        job.add({"serial " + serial, epc_of_item(gtin, serial, hints)});
    }
    check_one_scheme(job.rows_, hints);
    return job;
}

std::optional<std::size_t> Job::row_with(const Epc& epc) const {
    const auto found = by_epc_.find(epc);
    return found != by_epc_.end() ? std::optional(found->second) : std::nullopt;
}

void Job::add(JobRow row) {
    // EPCs that differ only in filter, scheme or the length of the company prefix still name the same thing.
    const auto [uri, element_string] = gs1_identity(row.epc);
    const std::string& identity = element_string.empty() ? uri : element_string;
    const auto [entry, is_new] = by_identity_.emplace(identity.empty() ? row.epc.hex() : identity, rows_.size());
    if (!is_new) {
        throw misuse("{} is repeated from {}", entry->first, rows_[entry->second].name);
    }
    by_epc_.emplace(row.epc, rows_.size());
    rows_.push_back(std::move(row));
}

}  // namespace rfidd::ctl
