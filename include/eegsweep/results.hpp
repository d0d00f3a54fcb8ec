// Reading a results folder. docs/results.md describes the tables.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "eegsweep/error.hpp"

namespace eegsweep {
inline namespace api {

struct TextTable {
  std::vector<std::string> columns;
  std::vector<std::vector<std::string>> rows;  // a cell is empty where its column does not apply

  const std::string& cell(std::size_t row, const std::string& column) const;
};

enum class ParameterType { flag, whole, real, text };

// The run that was the folder's latest when this was made. Copies are cheap, and threads may share one.
class Results {
 public:
  explicit Results(const std::filesystem::path& folder);

  const std::vector<std::string>& classes() const;
  std::vector<std::string> subjects() const;
  // The columns that describe a configuration.
  const std::vector<std::string>& parameters() const;
  // What those of them can hold that are keys of [filter], [features], [[classifier]] or [fusion].
  std::map<std::string, ParameterType> parameter_types() const;
  // One sweep file that says everything.
  const std::string& sweep() const;
  const std::vector<std::string>& warnings() const;
  // More than 0 where the run is not finished.
  std::size_t missing_rows() const;

  // As `eegsweep export` gives them, but without the apostrophes that keep spreadsheets from running text.
  TextTable table(const std::string& name = "results") const;
  std::string csv(const std::string& name = "results") const;

  // For each of a subject's rows in the results table, the sweep's metric on each fold, repeat by repeat.
  // It is NaN for a failed row, and for ROC AUC, which is not stored by fold.
  std::vector<std::vector<double>> fold_scores(const std::string& subject) const;

  // Gives the path of the page. `unit` is "subject" or "subject-subset".
  std::filesystem::path write_report(const std::string& unit = "subject") const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace api
}  // namespace eegsweep
