#include "eegsweep/results.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <sstream>

#include "host/api/plain_csv.hpp"
#include "host/classifiers/classifier.hpp"
#include "host/features/feature_kind.hpp"
#include "host/page/report.hpp"
#include "host/report/export.hpp"
#include "host/signal/preprocessing.hpp"
#include "host/support/text.hpp"
#include "host/sweep/fusion.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {
inline namespace api {
namespace {

ParameterType type_of(const Parameter& parameter) {
  if (parameter.is_flag) return ParameterType::flag;
  if (!parameter.choices.empty() || !parameter.elements.empty()) return ParameterType::text;
  return parameter.bounds.whole ? ParameterType::whole : ParameterType::real;
}

// For each fold, where its trials are among a result's predictions.
std::vector<std::vector<std::size_t>> places_by_fold(const StoredSubject& subject) {
  std::vector<std::vector<std::size_t>> folds;
  std::size_t place = 0;
  for (const kernels::Partition& repeat : subject.outer) {
    const std::size_t first = folds.size();
    folds.resize(first + repeat.folds);
    for (const auto& trial : repeat.trials) {
      if (trial.fold != kernels::Partition::none) folds.at(first + trial.fold).push_back(place++);
    }
  }
  return folds;
}

double fold_score(const TableHeader& header, const Row& row, const std::vector<std::size_t>& places) {
  if (row.result.status == Status::failed) return NAN;
  Result part{.roc_auc = NAN};
  std::vector<std::uint8_t> truth;
  for (const std::size_t place : places) {
    truth.push_back(header.subjects[row.block.subject].labels[place]);
    part.predictions.push_back(row.result.predictions[place]);
    if (truth.back() == part.predictions.back()) ++part.correct;
  }
  return score_of(part, truth, header.classes.size(), header.protocol.metric);
}

}  // namespace

const std::string& TextTable::cell(std::size_t row, const std::string& column) const {
  const auto found = std::ranges::find(columns, column);
  if (found == columns.end())
    throw InputError("the table has no such column. " + suggestion(column, columns));
  return rows.at(row).at(static_cast<std::size_t>(found - columns.begin()));
}

struct Results::State {
  explicit State(const std::filesystem::path& given)
      : table(given), folder(std::filesystem::absolute(given)) {}

  StoredTable table;
  std::filesystem::path folder;
  mutable std::mutex reading;  // the table has one connection to its database
};

Results::Results(const std::filesystem::path& folder) : state_(std::make_shared<const State>(folder)) {}

const std::vector<std::string>& Results::classes() const { return state_->table.header().classes; }
const std::vector<std::string>& Results::parameters() const { return state_->table.header().columns; }
const std::string& Results::sweep() const { return state_->table.run().sweep; }
const std::vector<std::string>& Results::warnings() const { return state_->table.header().warnings; }

std::vector<std::string> Results::subjects() const {
  std::vector<std::string> names;
  for (const StoredSubject& subject : state_->table.header().subjects) names.push_back(subject.name);
  return names;
}

std::map<std::string, ParameterType> Results::parameter_types() const {
  std::vector<const Parameters*> tables = {&preprocessing_parameters(), &feature_parameters(),
                                           &fusion_parameters()};
  for (const ClassifierKind& kind : classifier_kinds()) tables.push_back(&kind.parameters);
  std::map<std::string, ParameterType> types;
  for (const Parameters* table : tables) {
    for (const Parameter& parameter : *table) {
      if (std::ranges::count(parameters(), parameter.name) == 0) continue;
      // Where several classifiers have a parameter of one name, the widest type holds them all.
      ParameterType& type = types.emplace(parameter.name, type_of(parameter)).first->second;
      type = std::max(type, type_of(parameter));
    }
  }
  return types;
}

std::size_t Results::missing_rows() const {
  const std::scoped_lock lock(state_->reading);
  return state_->table.planned_rows() - state_->table.for_each_row([](const Row& /*row*/) {});
}

std::string Results::csv(const std::string& name) const {
  if (std::ranges::count(table_names, name) == 0)
    throw InputError("there is no such table. " + suggestion(name, table_names, "The tables are"));
  std::ostringstream stream;
  const std::scoped_lock lock(state_->reading);
  export_table(state_->table, name, stream);
  return without_guards(std::move(stream).str(), state_->table);
}

TextTable Results::table(const std::string& name) const { return split_csv(csv(name)); }

std::vector<std::vector<double>> Results::fold_scores(const std::string& subject) const {
  const std::vector<std::string> names = subjects();
  const auto index = static_cast<std::size_t>(std::ranges::find(names, subject) - names.begin());
  if (index == names.size())
    throw InputError(state_->folder,
                     "has no such subject. " + suggestion(subject, names, "The subjects are"));
  const TableHeader& header = state_->table.header();
  auto folds = places_by_fold(header.subjects[index]);
  std::erase_if(folds, [](const auto& places) { return places.empty(); });
  std::vector<std::vector<double>> scores;
  const std::scoped_lock lock(state_->reading);
  state_->table.for_each_row([&](const Row& row) {
    if (row.block.subject != index) return;
    std::vector<double>& own = scores.emplace_back();
    for (const auto& places : folds) own.push_back(fold_score(header, row, places));
  });
  return scores;
}

std::filesystem::path Results::write_report(const std::string& unit) const {
  if (unit != "subject" && unit != "subject-subset")
    throw InputError("`unit` must be \"subject\" or \"subject-subset\".");
  const std::scoped_lock lock(state_->reading);
  return page::write_report(state_->table, state_->folder,
                            unit == "subject" ? analysis::Unit::subject : analysis::Unit::subject_and_subset)
      .page;
}

}  // namespace api
}  // namespace eegsweep
