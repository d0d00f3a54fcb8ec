#include "host/cli/commands.hpp"

#include <fmt/format.h>

#include <iostream>

#include "host/bench/benchmark_output.hpp"
#include "host/cli/steps.hpp"
#include "host/cli/terminal.hpp"
#include "host/io/inspection.hpp"
#include "host/page/report.hpp"
#include "host/report/export.hpp"
#include "host/report/plan_text.hpp"
#include "host/simulate/demo.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cli {
namespace {

void warn_of_state(const StoredTable& table, std::size_t missing_rows) {
  if (table.header().labels_shuffled) tell("warning: these results are for shuffled labels.");
  if (missing_rows > 0) {
    tell(fmt::format("warning: the run is not finished: {} of {} missing. Run the same command to go on.",
                     grouped_digits(missing_rows), counted(table.planned_rows(), "row")));
  }
}

}  // namespace

int run(const SweepOptions& options) {
  const Stopwatch watch;
  const Study study = checked_study(options);
  const Backend backend = announced_backend(options, study.sweep);
  RunOutcome outcome;
  with_progress([&](const ProgressHandler& on_progress) {
    outcome = run_study(study, options.out, options.resources, on_progress, backend);
  });
  if ((options.skips_report || !outcome.finished) && std::filesystem::exists(options.out / "report.html"))
    tell(fmt::format("note: report.html is from an earlier run. To renew it: eegsweep report {}",
                     shell_word(options.out)));
  if (!outcome.finished) {
    tell(fmt::format("interrupted with {} of {} stored. Run the same command to go on.",
                     grouped_digits(outcome.computed + outcome.reused), counted(outcome.rows, "row")));
    return 1;
  }
  if (outcome.threads < options.resources.threads) {
    tell(fmt::format("note: the memory budget had room for {} only. Raise --memory to use more.",
                     counted(outcome.threads, "thread")));
  }
  if (outcome.holds_other_results) {
    tell(
        fmt::format("note: {} also holds results for other data or settings. They are kept, but are not part "
                    "of this table.",
                    options.out.string()));
  }
  return conclude(options, {outcome, watch.seconds(), backend.description(), study.warnings, backend});
}

int plan(const SweepOptions& options) {
  const Study study = checked_study(options);
  const Backend backend = chosen_backend(options, &study.sweep);
  print(printable_lines(fmt::format("{}Back end: {}{}\n", plan_text(study, options.resources),
                                    choice_text(backend),
                                    backend.gpus.empty() ? "" : " The estimates are for the CPU.")));
  return 0;
}

int demo(SweepOptions options) {
  options.files = {simulate::write_demo(options.out)};
  const int status = run(options);
  if (status == 0 && !options.json) {
    print(printable_lines(fmt::format("These recordings are simulated. For your own, start from {}.\n",
                                      options.files[0].string())));
  }
  return status;
}

int devices(const SweepOptions& options) {
  const GpuSurvey survey = survey_gpus(options.backend);
  print(options.json ? devices_json(survey, options.resources)
                     : printable_lines(devices_text(survey, options.resources)));
  return 0;
}

int bench(const SweepOptions& options, bool quick) {
  BenchmarkRequest request{.quick = quick, .resources = options.resources};
  if (!options.files.empty()) request.sweep = checked_sweep(options);
  request.gpu = chosen_backend(options, nullptr);
  tell("measuring. Keep the machine idle meanwhile.");
  catch_stop_signals();
  const auto benchmark = run_benchmark(request, [] { return !stop_requested(); });
  if (!benchmark) {
    tell("interrupted.");
    return 1;
  }
  print(options.json ? benchmark_json(*benchmark) : printable_lines(benchmark_text(*benchmark)));
  if (!benchmark->agrees()) tell("the GPU disagrees with the CPU. Do not trust its results or its times.");
  return benchmark->agrees() ? 0 : 1;
}

int export_csv(const std::filesystem::path& folder, const std::string& table) {
  const StoredTable stored(folder);
  warn_of_state(stored, export_table(stored, table, std::cout));
  return 0;
}

int report(const std::filesystem::path& folder, analysis::Unit unit) {
  const StoredTable stored(folder);
  const page::WrittenReport written = page::write_report(stored, folder, unit);
  warn_of_state(stored, written.missing_rows);
  print(printable_lines(fmt::format("Wrote {}, and its figures and tables in {}.\n", written.page.string(),
                                    (folder / "report").string())));
  return 0;
}

int inspect(const std::filesystem::path& file, bool json, const io::ReadOptions& options) {
  print(json ? io::inspect_as_json(file, options) : io::inspect_as_text(file, options));
  return 0;
}

int write_simulation(const simulate::Simulation& simulation, const std::string& layout,
                     const std::filesystem::path& folder) {
  std::error_code error;
  // Simulated files are named like real ones.
  if (std::filesystem::exists(folder, error) && !std::filesystem::is_empty(folder, error)) {
    throw InputError(folder, "is not empty, and its files might be replaced. Name a new folder.");
  }
  (layout == "iva" ? simulate::write_simulated_iva : simulate::write_simulated_edf)(simulation, folder);
  print(printable_lines(
      fmt::format("Wrote {} to {}.\n", counted(simulation.subjects, "simulated subject"), folder.string())));
  return 0;
}

}  // namespace eegsweep::cli
