#include "host/report/export.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <optional>

#include "host/report/csv.hpp"
#include "host/report/export_validation.hpp"
#include "host/report/summary.hpp"
#include "host/support/error.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {
namespace {

// Writes the cells that name a row, from text that is prepared once for each block and grid point.
class RowNames {
 public:
  explicit RowNames(const StoredTable& table) : header_(table.header()) {
    for (const auto& grid : table.layout().grids) {
      auto& points = grids_.emplace_back();
      for (const StoredPoint& point : grid) points.push_back(in_column_order(point.cells));
    }
  }

  std::string heading() const {
    std::string line = "subject";
    for (const std::string& column : header_.columns) line += ',' + column;
    return line;
  }

  void append(const Block& block, std::size_t point, std::string& line) {
    if (&block != block_) {
      block_ = &block;
      block_cells_ = in_column_order(block.cells);
      subject_ = csv_cell(header_.subjects[block.subject].name);
    }
    line += subject_;
    for (std::size_t column = 0; column < block_cells_.size(); ++column) {
      line += ',';
      line += block_cells_[column].empty() ? grids_[block.grid][point][column] : block_cells_[column];
    }
  }

 private:
  std::vector<std::string> in_column_order(const Cells& cells) const {
    std::vector<std::string> ordered;
    for (const std::string& column : header_.columns)
      ordered.push_back(cells.contains(column) ? csv_cell(cells.at(column)) : "");
    return ordered;
  }

  const TableHeader& header_;
  std::vector<std::vector<std::vector<std::string>>> grids_;
  const Block* block_ = nullptr;
  std::vector<std::string> block_cells_;
  std::string subject_;
};

std::vector<std::string> figure_columns(const std::vector<std::string>& classes) {
  std::vector<std::string> columns = {"trials", "correct", "accuracy", "balanced_accuracy",
                                      "kappa",  "roc_auc"};
  for (const std::string& name : classes) columns.push_back("sensitivity_" + name);
  for (const std::string& truth : classes) {
    for (const std::string& predicted : classes)
      columns.push_back(fmt::format("confusion_{}_as_{}", truth, predicted));
  }
  columns.emplace_back("abstained");
  return columns;
}

void append_figures(const Result& result, const StoredSubject& subject, std::size_t classes,
                    std::string& line) {
  const Confusion confusion(subject.labels, result.predictions, classes);
  const auto append = [&](auto value) {
    char digits[32];
    line.append(digits, fmt::format_to(digits, FMT_COMPILE(",{}"), value));
  };
  append(subject.labels.size());
  append(confusion.correct());
  for (const double value :
       {confusion.accuracy(), confusion.balanced_accuracy(), confusion.kappa(), result.roc_auc})
    append(value);
  for (std::size_t label = 0; label < classes; ++label) append(confusion.sensitivity(label));
  for (std::size_t truth = 0; truth < classes; ++truth) {
    for (std::size_t predicted = 0; predicted < classes; ++predicted)
      append(confusion.count(truth, predicted));
  }
  append(confusion.predicted_as(classes));
}

std::size_t write_results(const StoredTable& table, LineWriter& writer) {
  const TableHeader& header = table.header();
  RowNames names(table);
  const auto figures = figure_columns(header.classes);
  writer.line() += names.heading();
  for (const std::string& column : figures) writer.line() += ',' + csv_cell(column);
  writer.line() += ",status,reason";
  writer.end_line();
  return table.for_each_row([&](const Row& row) {
    std::string& line = writer.line();
    names.append(row.block, row.point, line);
    if (row.result.status == Status::failed) {
      line.append(figures.size(), ',').append(",failed,").append(csv_cell(row.result.reason));
    } else {
      append_figures(row.result, header.subjects[row.block.subject], header.classes.size(), line);
      line += row.result.status == Status::ok ? ",ok," : ",not-converged,";
    }
    writer.end_line();
  });
}

std::size_t write_classes(const StoredTable& table, LineWriter& writer) {
  const TableHeader& header = table.header();
  const std::size_t classes = header.classes.size();
  RowNames names(table);
  writer.line() += names.heading() + ",class,trials,predicted,correct,abstained,precision,recall,f_score";
  writer.end_line();
  return table.for_each_row([&](const Row& row) {
    if (row.result.status == Status::failed) return;
    const Confusion confusion(header.subjects[row.block.subject].labels, row.result.predictions, classes);
    for (std::size_t label = 0; label < classes; ++label) {
      const std::size_t trials = confusion.truly(label), predicted = confusion.predicted_as(label),
                        correct = confusion.count(label, label);
      std::string& line = writer.line();
      names.append(row.block, row.point, line);
      line += fmt::format(",{},{},{},{},{}", csv_cell(header.classes[label]), trials, predicted, correct,
                          confusion.count(label, classes));
      const ClassScores scores(correct, predicted, trials);
      for (const double score : {scores.precision, scores.recall, scores.f_score})
        line += std::isnan(score) ? "," : fmt::format(",{}", score);
      writer.end_line();
    }
  });
}

// Each subject's own best, or its row of the best for all.
std::vector<std::optional<Choice>> selected_rows(const StoredTable& table, const Summary& summary) {
  std::vector<std::optional<Choice>> rows(summary.subjects.size());
  if (!table.header().protocol.selects_across_subjects) {
    std::ranges::transform(summary.subjects, rows.begin(), &SubjectSummary::best);
  } else if (summary.best) {
    table.for_each_row([&](const Row& row) {
      if (row.configuration == summary.best->configuration && row.result.status != Status::failed)
        rows[row.block.subject] = choice_of(table.header(), row);
    });
  }
  return rows;
}

std::string findings_csv(const StoredTable& table, std::size_t subject) {
  const TableHeader& header = table.header();
  const SubjectFindings& own = table.findings().subjects[subject];
  std::string text;
  if (const auto& nested = own.nested(header.protocol)) {
    const Confusion confusion(header.subjects[subject].labels, nested->predictions, header.classes.size());
    text = fmt::format(",{},{},{}", confusion.accuracy(), confusion.balanced_accuracy(), confusion.kappa());
  } else if (header.protocol.inner_folds > 0) {
    text = ",,,";
  }
  if (header.protocol.permutations == 0) return text;
  for (const auto* significance : {&own.significance, &table.findings().significance})
    text += *significance ? fmt::format(",{}", (*significance)->p_value) : ",";
  return text;
}

std::size_t write_selected(const StoredTable& table, LineWriter& writer) {
  const TableHeader& header = table.header();
  const Protocol& protocol = header.protocol;
  const bool has_other_metric = protocol.metric != Metric::accuracy;
  writer.line() += RowNames(table).heading() + ",best_accuracy";
  if (has_other_metric) writer.line() += ",best_" + name_of(protocol.metric);
  if (protocol.inner_folds > 0) writer.line() += ",nested_accuracy,nested_balanced_accuracy,nested_kappa";
  if (protocol.permutations > 0) writer.line() += ",p_value,group_p_value";
  writer.end_line();
  const Summary summary = summarise(table);
  const auto rows = selected_rows(table, summary);
  for (std::size_t subject = 0; subject < rows.size(); ++subject) {
    const auto& best = rows[subject];
    std::string& line = writer.line();
    line += csv_cell(header.subjects[subject].name) +
            configuration_csv(header, best ? table.cells(*best->block, best->point) : Cells());
    line += best ? fmt::format(",{}", best->accuracy.mean()) : ",";
    if (has_other_metric) line += best ? fmt::format(",{}", best->score.mean()) : ",";
    line += findings_csv(table, subject);
    writer.end_line();
  }
  return summary.rows;
}

std::size_t write_predictions(const StoredTable& table, LineWriter& writer) {
  RowNames names(table);
  std::vector<PredictionCells> cells;
  for (std::size_t subject = 0; subject < table.header().subjects.size(); ++subject)
    cells.emplace_back(table.header(), subject);
  writer.line() += names.heading() + prediction_heading(table.header());
  writer.end_line();
  return table.for_each_row([&](const Row& row) {
    for (std::size_t place = 0; place < row.result.predictions.size(); ++place) {
      names.append(row.block, row.point, writer.line());
      cells[row.block.subject].append(place, row.result.predictions[place], writer.line());
      writer.end_line();
    }
  });
}

template <void (*write)(const StoredTable&, LineWriter&)>
std::size_t needing_no_rows(const StoredTable& table, LineWriter& writer) {
  write(table, writer);
  return table.planned_rows();
}

}  // namespace

std::size_t export_table(const StoredTable& table, const std::string& name, std::ostream& stream) {
  using Write = std::size_t (*)(const StoredTable&, LineWriter&);
  const std::map<std::string, Write> writers = {
      {"results", write_results},
      {"selected", write_selected},
      {"classes", write_classes},
      {"predictions", write_predictions},
      {"folds", needing_no_rows<write_folds>},
      {"inner-folds", needing_no_rows<write_inner_folds>},
      {"nested", needing_no_rows<write_nested>},
      {"nested-predictions", needing_no_rows<write_nested_predictions>},
      {"permutations", needing_no_rows<write_permutations>}};
  if (!writers.contains(name)) throw InputError("there is no table named " + name + ".");
  LineWriter writer(stream);
  const std::size_t rows = writers.at(name)(table, writer);
  writer.finish();
  return table.planned_rows() - rows;
}

}  // namespace eegsweep
