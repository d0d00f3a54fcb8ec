#include "eegsweep/run.hpp"

#include <algorithm>
#include <exception>

#include "host/page/report.hpp"
#include "host/report/closing.hpp"
#include "host/report/plan_text.hpp"
#include "host/run/run.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"
#include "host/support/version.hpp"
#include "host/sweep/recipes.hpp"
#include "host/sweep/sweep_text.hpp"

namespace eegsweep {
inline namespace api {
namespace {

constexpr std::size_t most_threads = 1024, least_memory = 1 << 20;

std::size_t size_option(const std::string& name, const std::string& text, std::size_t otherwise) {
  if (text.empty()) return otherwise;
  const auto bytes = parse_bytes(text);
  if (!bytes || *bytes < least_memory) throw InputError("`" + name + "` must be a size, such as 512M or 4G.");
  return *bytes;
}

void check_choice(const std::string& name, const std::string& given, const Names& choices) {
  if (std::ranges::count(choices, given) == 0)
    throw InputError("`" + name + "` is not known. " + suggestion(given, choices));
}

Resources resources_of(const RunOptions& options) {
  if (options.threads > most_threads)
    throw InputError("`threads` must be at most " + std::to_string(most_threads) + ".");
  Resources resources = default_resources();
  if (options.threads > 0) resources.threads = options.threads;
  resources.memory = size_option("memory", options.memory, resources.memory);
  return resources;
}

BackendRequest request_of(const RunOptions& options) {
  check_choice("backend", options.backend, {"auto", "cpu", "cuda"});
  check_choice("precision", options.precision, {"double", "mixed"});
  BackendRequest request{.name = options.backend};
  if (options.precision == "mixed") request.options.precision = kernels::Precision::mixed;
  request.options.memory_bytes = size_option("gpu_memory", options.gpu_memory, request.options.memory_bytes);
  return request;
}

void pass_on(const Names& warnings, const RunOptions& options) {
  if (options.on_warning) std::ranges::for_each(warnings, std::cref(options.on_warning));
}

Study study_of(const std::vector<SweepSource>& sources, const RunOptions& options, std::size_t threads) {
  if (sources.empty()) throw InputError("no sweep was given.");
  std::error_code error;
  if (!options.data_root.empty() && !std::filesystem::is_directory(options.data_root, error))
    throw InputError(options.data_root, "is not a folder. Check `data_root`.");
  std::vector<SweepText> texts;
  for (const auto& [file, text] : sources) texts.push_back(text ? SweepText{file, *text} : sweep_text(file));
  Study study = prepare_study(parse_sweep(texts, options.data_root), threads, options.shuffle_labels);
  pass_on(study.warnings, options);
  return study;
}

// An exception from the handler waits until the finished units are stored.
RunOutcome run_watched(const Study& study, const std::filesystem::path& out, const Resources& resources,
                       const Backend& backend, const RunOptions& options) {
  std::exception_ptr failure;
  bool goes_on = true;
  const auto watch = [&](const Progress& now) {
    if (!goes_on || !options.on_progress) return goes_on;
    try {
      goes_on = options.on_progress(
          {now.task, now.stage, now.stages, now.rows_done, now.rows, now.fraction, now.seconds});
    } catch (...) {
      failure = std::current_exception();
      goes_on = false;
    }
    return goes_on;
  };
  RunOutcome outcome = run_study(study, out, resources, watch, backend);
  if (failure) std::rethrow_exception(failure);
  return outcome;
}

}  // namespace

RunSummary run(const std::vector<SweepSource>& sweep, const std::filesystem::path& out,
               const RunOptions& options) {
  const Stopwatch watch;
  const Resources resources = resources_of(options);
  const BackendRequest request = request_of(options);
  const Study study = study_of(sweep, options, resources.threads);
  Backend backend;
  with_threads(resources.threads, [&] { backend = choose_backend(request, &study.sweep); });
  pass_on(backend.warnings, options);

  const RunOutcome outcome = run_watched(study, out, resources, backend, options);
  RunSummary summary{outcome.finished, outcome.rows, outcome.computed, outcome.reused};
  if (!outcome.finished) return summary;
  const StoredTable table(out);
  summary.json =
      closing_json(table, {outcome, watch.seconds(), backend.description(), study.warnings, backend});
  // The results are safe by now, so a report that fails is only a warning.
  try {
    if (options.writes_report) page::write_report(table, out);
  } catch (const std::exception& error) {
    pass_on({std::string("there is no new report: ") + error.what()}, options);
  }
  return summary;
}

std::string plan(const std::vector<SweepSource>& sweep, const RunOptions& options) {
  const Resources resources = resources_of(options);
  return plan_text(study_of(sweep, options, resources.threads), resources);
}

std::vector<std::string> recipe_names() { return names_of(installed_recipes()); }

std::string library_version() { return std::string(version()); }

}  // namespace api
}  // namespace eegsweep
