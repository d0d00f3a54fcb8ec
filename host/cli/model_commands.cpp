#include "host/cli/model_commands.hpp"

#include <fmt/format.h>

#include "host/cli/terminal.hpp"
#include "host/model/recording.hpp"
#include "host/report/csv.hpp"
#include "host/store/reader.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cli {
namespace {

Cells wanted_cells(const Names& assignments) {
  Cells cells;
  for (const std::string& assignment : assignments) {
    const std::size_t sign = assignment.find('=');
    if (sign == std::string::npos ||
        !cells.emplace(assignment.substr(0, sign), assignment.substr(sign + 1)).second)
      throw InputError(fmt::format(
          "--set {}: give each column once, as COLUMN=VALUE, such as classifier=lda.", assignment));
  }
  return cells;
}

std::string prediction_line(const std::filesystem::path& file, const TrialPrediction& trial,
                            const Names& classes) {
  const auto name = [&](int label) { return label == Prediction::none ? "" : csv_cell(classes[label]); };
  std::string line = fmt::format("{},{},{},{},{},{}", csv_cell(file.string()), trial.segment, trial.onset,
                                 csv_cell(trial.event), name(trial.truth), name(trial.prediction.label));
  for (std::size_t label = 0; label < classes.size(); ++label)
    line += trial.prediction.scores.empty() ? "," : fmt::format(",{}", trial.prediction.scores[label]);
  return line + '\n';
}

}  // namespace

int fit(const ModelOptions& options) {
  model::refuse_to_replace(options.model);
  const Model model =
      Model::fit(options.results, options.subject, wanted_cells(options.cells), options.threads);
  model.save(options.model);
  const StoredTable table(options.results);
  Names settings;
  for (const std::string& column : table.header().columns) {
    if (model.configuration().contains(column))
      settings.push_back(column + '=' + model.configuration().at(column));
  }
  print(printable_lines(fmt::format("Trained on subject {}: {}.\nIt reads {} at {:g} Hz. Wrote {}.\n",
                                    model.state().contents.subject, listed(settings, SIZE_MAX),
                                    counted(model.channels().size(), "channel"), model.rate(),
                                    options.model.string())));
  return 0;
}

// Nothing is printed until every file has been read, so that a failure leaves no half table.
int predict(const ModelOptions& options) {
  const Model model = Model::load(options.model);
  std::string table = "file,segment,onset,event,label,predicted";
  for (const std::string& name : model.classes()) table += ',' + csv_cell("score_" + name);
  table += '\n';
  std::size_t labelled = 0, correct = 0;
  for (const std::filesystem::path& file : options.recordings) {
    Names warnings;
    const auto trials =
        model::predict_recording(model.state(), {file, options.codes, options.reading}, warnings);
    for (const std::string& warning : warnings) tell("warning: " + warning);
    for (const TrialPrediction& trial : trials) {
      table += prediction_line(file, trial, model.classes());
      if (trial.truth == Prediction::none) continue;
      ++labelled;
      if (trial.prediction.label == trial.truth) ++correct;
    }
  }
  print(table);
  if (labelled > 0)
    tell(fmt::format("right in {} of the {} whose class is known.", correct, counted(labelled, "trial")));
  return 0;
}

}  // namespace eegsweep::cli
