#include "host/cli/steps.hpp"

#include <fmt/format.h>

#include <iostream>

#include "host/cli/terminal.hpp"
#include "host/page/report.hpp"
#include "host/report/progress.hpp"
#include "host/support/encoding.hpp"
#include "host/support/threads.hpp"

namespace eegsweep::cli {
namespace {

// The results are safe and summarised by now, so a report that fails is only a warning.
void report_after_run(const StoredTable& table, const SweepOptions& options) {
  std::filesystem::path page;
  try {
    page = page::write_report(table, options.out).page;
  } catch (const std::exception& error) {
    return tell(fmt::format("warning: there is no new report: {}\nTo try again: eegsweep report {}",
                            error.what(), shell_word(options.out)));
  }
  if (!options.json) print(printable_lines(fmt::format("The report, with figures: {}\n", page.string())));
}

}  // namespace

Sweep checked_sweep(const SweepOptions& options) {
  std::error_code error;
  if (!options.data_root.empty() && !std::filesystem::is_directory(options.data_root, error)) {
    throw InputError(options.data_root, "is not a folder. Check --data-root.");
  }
  return read_sweep(options.files, options.data_root);
}

Study checked_study(const SweepOptions& options) {
  Study study = prepare_study(checked_sweep(options), options.resources.threads, options.shuffle_seed);
  for (const std::string& warning : study.warnings) tell("warning: " + warning);
  return study;
}

Backend chosen_backend(const SweepOptions& options, const Sweep* sweep) {
  Backend backend;
  with_threads(options.resources.threads, [&] { backend = choose_backend(options.backend, sweep); });
  for (const std::string& warning : backend.warnings) tell("warning: " + warning);
  return backend;
}

std::string choice_text(const Backend& backend) {
  return fmt::format("{}, since {}.", backend.description(), backend.reason);
}

Backend announced_backend(const SweepOptions& options, const Sweep& sweep) {
  Backend backend = chosen_backend(options, &sweep);
  if (options.backend.name == "auto") tell("computing on " + choice_text(backend));
  return backend;
}

void with_progress(const std::function<void(const ProgressHandler&)>& work) {
  catch_stop_signals();
  ProgressDisplay display(std::cerr, terminal_columns());
  work([&](const Progress& progress) {
    display.show(progress);
    return !stop_requested();
  });
}

int conclude(const SweepOptions& options, const Closing& closing) {
  const StoredTable table(options.out);
  print(options.json ? closing_json(table, closing)
                     : printable_lines(fmt::format("{}\nEvery row as CSV: eegsweep export {}\n",
                                                   closing_text(table, closing), shell_word(options.out))));
  if (!options.skips_report) report_after_run(table, options);
  return 0;
}

}  // namespace eegsweep::cli
