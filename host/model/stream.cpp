#include <fmt/format.h>

#include <algorithm>
#include <list>

#include "host/model/state.hpp"
#include "host/signal/causal_filter.hpp"
#include "host/signal/filter_design.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

constexpr const char* stream_name = "the stream";
// Seconds between decisions, where the model has one window for the whole trial and nothing cues it.
constexpr double whole_trial_step = 0.25;
// Long chunks are taken in pieces, which bounds the memory.
constexpr std::size_t piece_samples = 4096;

}  // namespace

// Named, since a member of Stream::State cannot be of a private type.
namespace streaming {

// The latest filtered samples of the subset.
class History {
 public:
  History(std::span<const std::size_t> rows, std::size_t kept)
      : rows_(rows), kept_(kept), samples_(rows.size()) {}

  std::size_t end() const { return first_ + samples_[0].size(); }

  void append(const Matrix& filtered) {
    const std::size_t stale = samples_[0].size() > 2 * kept_ ? samples_[0].size() - kept_ : 0;
    first_ += stale;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      std::vector<double>& own = samples_[row];
      own.erase(own.begin(), own.begin() + static_cast<std::ptrdiff_t>(stale));
      own.insert(own.end(), filtered.row(rows_[row]).begin(), filtered.row(rows_[row]).end());
    }
  }

  Matrix stretch(std::size_t start, std::size_t count) const {
    Matrix samples(rows_.size(), count);
    for (std::size_t row = 0; row < rows_.size(); ++row)
      std::copy_n(&samples_[row][start - first_], count, samples.data(row));
    return samples;
  }

 private:
  std::span<const std::size_t> rows_;
  std::size_t kept_, first_ = 0;
  std::vector<std::vector<double>> samples_;
};

struct OpenTrial {
  std::size_t start = 0, windows = 0;
  std::deque<model::Evidence> evidence;  // shorter than `windows` after one that could not be scored
};

}  // namespace streaming

using streaming::History;
using streaming::OpenTrial;

struct Stream::State {
  State(std::shared_ptr<const Model::State> trained, const Montage& montage, bool cued)
      : model(std::move(trained)),
        places(model->match_channels(montage.channels, stream_name)),
        channels(montage.channels.empty() ? places.size() : montage.channels.size()),
        is_cued(cued),
        lead(to_samples(model->sweep.start, model->contents.rate)),
        filter(model->preprocessing(), model->contents.rate, places.size(), model->contents.reference),
        history(model->contents.subset,
                model->samples + static_cast<std::size_t>(std::max<std::int64_t>(-lead, 0))) {}

  // Adds one window to `evidence`. One that cannot be scored empties it.
  Decision take_window(std::size_t start, std::size_t position, std::deque<model::Evidence>& evidence) const {
    Decision decision{start + model->windows.size};
    try {
      evidence.push_back(model->pipeline.weigh(history.stretch(start, model->windows.size), position));
      decision.window = evidence.back().alone;
      decision.vote = model->pipeline.fuse(evidence);
    } catch (const kernels::Unsolvable&) {
      evidence.clear();
    }
    return decision;
  }

  // False once the trial is over. Like `predict`, it gives no label to a trial with an unusable window.
  bool advance(OpenTrial& trial, std::vector<Decision>& decisions) const {
    const auto& [starts, size] = model->windows;
    while (trial.windows < starts.size() && trial.start + starts[trial.windows] + size <= history.end()) {
      Decision decision = take_window(trial.start + starts[trial.windows], trial.windows, trial.evidence);
      if (trial.evidence.size() < ++trial.windows) decision.vote = {};
      decision.is_final = trial.windows == starts.size();
      decisions.push_back(std::move(decision));
    }
    return trial.windows < starts.size();
  }

  void slide(std::vector<Decision>& decisions) {
    const WindowScheme& scheme = model->sweep.schemes[0];
    const double step = scheme.is_control() ? whole_trial_step : scheme.increment;
    const bool takes_trials = model->pipeline.is_by_window();
    const std::size_t windows = model->windows.starts.size();
    for (;; ++steps) {
      const auto start =
          static_cast<std::size_t>(to_samples(static_cast<double>(steps) * step, model->contents.rate));
      if (start + (takes_trials ? model->samples : model->windows.size) > history.end()) return;
      if (takes_trials) {
        OpenTrial trial{start};
        std::vector<Decision> own;
        advance(trial, own);
        decisions.push_back(std::move(own.back()));
        continue;
      }
      if (latest.size() == windows) latest.pop_front();
      decisions.push_back(take_window(start, 0, latest));
      decisions.back().is_final = latest.size() == windows;
    }
  }

  std::shared_ptr<const Model::State> model;
  std::vector<std::size_t> places;
  std::size_t channels;
  bool is_cued;
  std::int64_t lead;  // samples from an event to its trial
  CausalFilter filter;
  History history;
  std::list<OpenTrial> trials;
  std::size_t steps = 0;
  std::deque<model::Evidence> latest;
};

Stream::Stream(const Model& model, const Montage& montage, bool is_cued) {
  const Model::State& trained = *model.state_;
  if (!is_causal(trained.preprocessing())) {
    throw InputError(trained.name,
                     "filters backward in time too, so it cannot decode a stream. Sweep with `causal = true` "
                     "in [filter], and fit again.");
  }
  if (montage.rate != 0) trained.check_rate(montage.rate, stream_name);
  state_ = std::make_unique<State>(model.state_, montage, is_cued);
}

Stream::Stream(Stream&&) noexcept = default;
Stream& Stream::operator=(Stream&&) noexcept = default;
Stream::~Stream() = default;

void Stream::cue() {
  if (!state_->is_cued) throw InputError(stream_name, "was not opened as cued.");
  const std::int64_t start = static_cast<std::int64_t>(state_->history.end()) + state_->lead;
  if (start < 0)
    throw InputError(stream_name,
                     "the model's trials start before their cue, and those samples were not pushed.");
  state_->trials.push_back({static_cast<std::size_t>(start)});
}

std::vector<Decision> Stream::push(std::span<const double> values) {
  State& state = *state_;
  if (values.size() % state.channels != 0)
    throw InputError(stream_name, fmt::format("got {} values, which are not whole samples of {} channels.",
                                              values.size(), state.channels));
  const std::size_t length = values.size() / state.channels;
  std::vector<Decision> decisions;
  for (std::size_t first = 0; first < length; first += piece_samples) {
    Matrix piece(state.places.size(), std::min(piece_samples, length - first));
    for (std::size_t row = 0; row < piece.rows(); ++row)
      std::copy_n(&values[state.places[row] * length + first], piece.columns(), piece.data(row));
    state.history.append(state.filter.push(std::move(piece)));
    state.trials.remove_if([&](OpenTrial& trial) { return !state.advance(trial, decisions); });
    if (!state.is_cued) state.slide(decisions);
  }
  std::ranges::stable_sort(decisions, {}, &Decision::end);
  return decisions;
}

}  // namespace eegsweep
