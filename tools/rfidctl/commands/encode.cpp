#include "base/text.h"
#include "tools/rfidctl/command.h"
#include "tools/rfidctl/encode/encoder.h"
#include "tools/rfidctl/epc_argument.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

Job job_from(const Arguments& arguments) {
    const EpcHints hints = hints_from(arguments);
    const bool is_file = arguments.has("JOB");
    if (arguments.has("--gtin") == is_file || arguments.has("--serials") == is_file) {
        throw misuse("give either a job file, or --gtin and --serials");
    }
    return is_file ? Job::from_file(arguments.text("JOB"), hints)
                   : Job::from_range(arguments.text("--gtin"), arguments.text("--serials"), hints);
}

void encode_labels(Context& context) {
    const Arguments& arguments = context.arguments();
    const Job job = job_from(arguments);
    if (!job.ignored_columns().empty() && !context.wants_json()) {
        tell_wrapped("These columns are not used: " + join(job.ignored_columns()));
    }
    if (arguments.has("--dry-run")) {
        for (const JobRow& row : job.rows()) {
            context.report({{"row", row.name}, {"new_epc", row.epc.hex()}}, row.epc.hex());
        }
        return;
    }
    if (!arguments.has("--log")) {
        throw misuse("give --log FILE, which keeps a serial from being used twice; or --dry-run to check the job");
    }
    EncodeLog log(arguments.text("--log"));
    Ledger ledger(job);
    for (const LogEntry& entry : log.earlier()) {
        ledger.enter(entry);
    }
    Progress progress(context, job, ledger);
    const auto is_complete = [&] { return ledger.good() == job.rows().size(); };
    try {
        if (!is_complete()) {
            Encoder encoder(context, job, log, ledger, progress);
            catch_interrupts();
            progress.begin();
            encoder.run();
        }
        progress.sum_up();
    } catch (const OutputClosed&) {  // NOLINT(bugprone-empty-catch): the status still says whether the job is done
    }
    throw Exit(is_complete() ? EXIT_SUCCESS : EXIT_FAILURE);
}

}  // namespace

Commands encode_commands() {
    const std::vector<Option> own{
        {"JOB", "", "A CSV file with the column epc, or gtin and serial;\noptionally user and password"},
        {"--gtin", "GTIN", "Instead of a file: the product"},
        {"--serials", "FIRST-LAST", "Its serials, such as 1000-1999"},
        {"--log", "FILE", "Record each label here, and go on from it"},
        {"--dry-run", "", "Only check the job, and print its EPCs"},
    };
    return {{"encode", "Write one label after another, from a job", with_hint_options(own), encode_labels}};
}

}  // namespace rfidd::ctl
