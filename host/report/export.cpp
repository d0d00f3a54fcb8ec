#include "host/report/export.hpp"

#include <fmt/compile.h>

#include <iterator>

#include "host/report/csv.hpp"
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

std::size_t write_selected(const StoredTable& table, LineWriter& writer) {
  RowNames names(table);
  writer.line() += names.heading() + ",best_accuracy";
  writer.end_line();
  const Summary summary = summarise(table);
  for (std::size_t subject = 0; subject < summary.subjects.size(); ++subject) {
    if (const auto& best = summary.subjects[subject].best) {
      names.append(*best->block, best->point, writer.line());
      writer.line() += fmt::format(",{}", best->accuracy.mean());
    } else {
      writer.line() += csv_cell(table.header().subjects[subject].name) +
                       std::string(table.header().columns.size() + 1, ',');
    }
    writer.end_line();
  }
  return summary.rows;
}

std::size_t write_predictions(const StoredTable& table, LineWriter& writer) {
  RowNames names(table);
  std::vector<std::string> classes;
  for (const std::string& name : table.header().classes) classes.push_back(csv_cell(name));
  classes.emplace_back();  // an abstention
  writer.line() += names.heading() + ",trial,fold,label,predicted";
  writer.end_line();
  return table.for_each_row([&](const Row& row) {
    const StoredSubject& subject = table.header().subjects[row.block.subject];
    for (std::size_t trial = 0; trial < row.result.predictions.size(); ++trial) {
      names.append(row.block, row.point, writer.line());
      fmt::format_to(std::back_inserter(writer.line()), ",{},{},{},{}", trial, subject.trials[trial].fold,
                     classes[subject.labels[trial]], classes[row.result.predictions[trial]]);
      writer.end_line();
    }
  });
}

std::size_t write_folds(const StoredTable& table, LineWriter& writer) {
  writer.line() += "subject,trial,fold,label,file,segment,onset";
  writer.end_line();
  for (const StoredSubject& subject : table.header().subjects) {
    for (std::size_t index = 0; index < subject.trials.size(); ++index) {
      const StoredTrial& trial = subject.trials[index];
      writer.line() += fmt::format("{},{},{},{},{},{},{}", csv_cell(subject.name), index, trial.fold,
                                   csv_cell(table.header().classes[subject.labels[index]]),
                                   csv_cell(trial.file), trial.segment, trial.onset);
      writer.end_line();
    }
  }
  return table.planned_rows();
}

}  // namespace

std::size_t export_table(const StoredTable& table, const std::string& name, std::ostream& stream) {
  using Write = std::size_t (*)(const StoredTable&, LineWriter&);
  const std::map<std::string, Write> writers = {{"results", write_results},
                                                {"selected", write_selected},
                                                {"predictions", write_predictions},
                                                {"folds", write_folds}};
  if (!writers.contains(name)) throw InputError("there is no table named " + name + ".");
  LineWriter writer(stream);
  const std::size_t rows = writers.at(name)(table, writer);
  writer.finish();
  return table.planned_rows() - rows;
}

}  // namespace eegsweep
