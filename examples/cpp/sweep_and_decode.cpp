// Runs a sweep, prints each subject's best configuration, and labels a recording with the first one's.
//
//     eegsweep demo --out demo
//     sweep_and_decode demo/demo.toml study demo/simulated/S01.edf

#include <eegsweep/eegsweep.hpp>

#include <iostream>

namespace {

void sweep(const std::string& file, const std::string& out) {
  eegsweep::RunOptions options;
  options.on_warning = [](const std::string& warning) { std::cerr << "warning: " << warning << '\n'; };
  options.on_progress = [](const eegsweep::RunProgress& progress) {
    std::cerr << progress.rows_done << " of " << progress.rows << " rows\n";
    return true;  // false would stop the run
  };
  // The second source is text, which overrides the file.
  const eegsweep::RunSummary summary = eegsweep::run({{file}, {"five folds", "cv.folds = 5"}}, out, options);
  std::cout << summary.computed << " rows computed, " << summary.reused << " reused\n";
}

void print_best(const eegsweep::Results& results) {
  const eegsweep::TextTable selected = results.table("selected");
  for (std::size_t row = 0; row < selected.rows.size(); ++row) {
    std::cout << selected.cell(row, "subject") << ": " << selected.cell(row, "classifier") << ", accuracy "
              << selected.cell(row, "best_accuracy") << '\n';
  }
}

void decode(const eegsweep::Model& model, const std::string& recording) {
  for (const eegsweep::TrialPrediction& trial : model.predict_file(recording)) {
    const int label = trial.prediction.label;
    std::cout << "at " << trial.onset
              << " s: " << (label == eegsweep::Prediction::none ? "no label" : model.classes()[label])
              << '\n';
  }
}

}  // namespace

int main(int count, char** words) {
  if (count != 4) {
    std::cerr << "usage: sweep_and_decode SWEEP OUT RECORDING\n";
    return 2;
  }
  try {
    sweep(words[1], words[2]);
    const eegsweep::Results results(words[2]);
    print_best(results);
    decode(eegsweep::Model::fit(words[2], results.subjects().front()), words[3]);
  } catch (const eegsweep::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
