// A trained decoder. docs/models.md is its manual.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace eegsweep {

// How the samples that a model is given are laid out. They are in microvolts.
struct Montage {
  std::vector<std::string> channels;  // matched by name; empty for the model's own, in its order
  double rate = 0;                    // Hz; 0 for the model's own
};

struct Prediction {
  static constexpr int none = -1;

  int label = none;            // an index into the model's classes; none where the vote abstains
  std::vector<double> scores;  // by class: the mean over the windows; empty for unusable samples
};

struct TrialPrediction {
  std::size_t segment = 0;  // in a file of cut trials, the trial
  double onset = 0;         // of its event, in seconds
  std::string event;        // the event's code; empty for a cue without a label
  int truth = Prediction::none;
  Prediction prediction;
};

// Copies are cheap, and threads may share one. Bad input throws InputError.
class Model {
 public:
  // Trains on all of one subject's trials, which it reads from where the run found them. The configuration is
  // the best of the results folder's that has these cells. `subject` may be empty where there is only one.
  static Model fit(const std::filesystem::path& results, const std::string& subject = {},
                   const std::map<std::string, std::string>& cells = {}, std::size_t threads = 0);
  static Model load(const std::filesystem::path& file);
  static Model from_bytes(std::string_view bytes);

  void save(const std::filesystem::path& file) const;
  std::string bytes() const;

  const std::vector<std::string>& classes() const;
  const std::vector<std::string>& channels() const;
  const std::map<std::string, std::string>& configuration() const;
  double rate() const;
  std::size_t samples() const;  // of a trial, at that rate

  // `values` is trials x channels x samples. `start` is the first sample's time from the event, in seconds;
  // by default, the start of the sweep's `span`. What lies outside the span can reach the filter, but is not
  // scored.
  std::vector<Prediction> predict(std::span<const double> values, std::size_t trials,
                                  const Montage& montage = {}, std::optional<double> start = {}) const;
  // The trials at these event codes; by default, at the codes of the classes and at cues without a label.
  std::vector<TrialPrediction> predict_file(
      const std::filesystem::path& recording, const std::vector<std::string>& events = {},
      const std::function<void(const std::string&)>& on_warning = {}) const;

  struct State;  // for eegsweep's own use
  const State& state() const { return *state_; }

 private:
  friend class Stream;
  explicit Model(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  std::shared_ptr<const State> state_;
};

// One for each window that has come in whole.
struct Decision {
  std::size_t end = 0;    // the samples pushed up to the window's end
  Prediction window;      // of this window alone
  Prediction vote;        // of the trial's windows so far
  bool is_final = false;  // the vote is over a whole trial
};

// Decodes samples as they arrive. It needs a model with `causal = true`. For one thread at a time.
class Stream {
 public:
  // A cued stream decides only inside trials. Any other slides on for ever, and votes over the latest trial's
  // length.
  explicit Stream(const Model& model, const Montage& montage = {}, bool is_cued = false);
  Stream(Stream&&) noexcept;
  Stream& operator=(Stream&&) noexcept;
  ~Stream();

  // The next sample is at an event, from which the model's `span` counts.
  void cue();
  // `values` is channels x samples, any number of them.
  std::vector<Decision> push(std::span<const double> values);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace eegsweep
