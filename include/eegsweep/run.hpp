// Running a sweep. Bad input throws InputError, and nothing here prints.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "eegsweep/error.hpp"

namespace eegsweep {
inline namespace api {

// A sweep file, or the name of a recipe. With `text`, that TOML is read as if it were the file's content.
struct SweepSource {
  std::filesystem::path file;
  std::optional<std::string> text = {};
};

struct RunProgress {
  std::string task;  // empty while the results table is computed
  std::size_t stage = 1, stages = 1;
  std::size_t rows_done = 0, rows = 0;  // of those that this stage has to compute
  double fraction = 0;                  // of this stage's estimated work
  double seconds = 0;                   // since this stage began
};

// Named as the command's options. The handlers are called on the caller's thread.
struct RunOptions {
  std::filesystem::path data_root = {};
  std::size_t threads = 0;  // 0 for every core
  std::string memory = {};  // such as "4G", or bytes; empty for half of the machine's
  std::string backend = "auto";
  std::string gpu_memory = {};
  std::string precision = "double";
  std::optional<std::uint64_t> shuffle_labels = {};
  bool writes_report = true;
  // Called a few times a second. If it returns false or throws, the run stops, and what finished is kept.
  std::function<bool(const RunProgress&)> on_progress = {};
  std::function<void(const std::string&)> on_warning = {};
};

struct RunSummary {
  bool finished = false;
  std::size_t rows = 0, computed = 0, reused = 0;
  std::string json;  // as from `eegsweep run --json`; empty unless finished
};

// Computes the rows that the folder `out` lacks. A later source's keys win.
RunSummary run(const std::vector<SweepSource>& sweep, const std::filesystem::path& out,
               const RunOptions& options = {});

// Checks a sweep against its data, and describes it with its estimated time and memory.
std::string plan(const std::vector<SweepSource>& sweep, const RunOptions& options = {});

std::vector<std::string> recipe_names();
std::string library_version();

}  // namespace api
}  // namespace eegsweep
