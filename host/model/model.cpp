#include "eegsweep/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>

#include "host/io/output_file.hpp"
#include "host/model/recording.hpp"
#include "host/model/training.hpp"
#include "host/signal/preprocessor.hpp"
#include "host/signal/resampler.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

std::shared_ptr<const Model::State> state_in(std::string_view bytes, const std::string& name) try {
  return std::make_shared<const Model::State>(model::model_contents(bytes, name), name);
} catch (const kernels::Misfitted& error) {
  throw InputError(name, fmt::format("is damaged: {}.", error.what()));
}

std::size_t samples_before_span(const Sweep& sweep, double start, double rate, const std::string& owner) {
  constexpr double furthest = 1e6;  // seconds, which keeps the count in range
  if (!(std::abs(start) <= furthest) || to_samples(start, rate) > to_samples(sweep.start, rate)) {
    throw InputError(
        owner, fmt::format("begins at {:g} s, and the model needs a `start` of {:g} s or somewhat earlier.",
                           start, sweep.start));
  }
  return static_cast<std::size_t>(to_samples(sweep.start, rate) - to_samples(start, rate));
}

}  // namespace

Model Model::fit(const std::filesystem::path& results, const std::string& subject,
                 const std::map<std::string, std::string>& cells, std::size_t threads) {
  return Model(std::make_shared<const State>(
      model::train_from_results(results, subject, cells, threads == 0 ? available_threads() : threads),
      "the model"));
}

Model Model::load(const std::filesystem::path& file) {
  if (std::error_code error; std::filesystem::is_directory(file, error))
    throw InputError(file,
                     "is a folder, not a model file. `eegsweep fit` makes a model from a results folder.");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw InputError(file, "cannot be opened: " + std::generic_category().message(errno));
  return Model(state_in(std::string(std::istreambuf_iterator(stream), {}), file.string()));
}

Model Model::from_bytes(std::string_view bytes) { return Model(state_in(bytes, "the model")); }

void Model::save(const std::filesystem::path& file) const {
  model::refuse_to_replace(file);
  io::write_then_rename(file, [&](const std::filesystem::path& temporary) {
    std::ofstream stream(temporary, std::ios::binary);
    stream << bytes();
    stream.close();
    return !stream.fail();
  });
}

std::string Model::bytes() const { return model::model_bytes(state_->contents); }
const std::vector<std::string>& Model::classes() const { return state_->sweep.classes; }
const std::vector<std::string>& Model::channels() const { return state_->contents.channels; }
const std::map<std::string, std::string>& Model::configuration() const {
  return state_->contents.configuration;
}
double Model::rate() const { return state_->contents.rate; }
std::size_t Model::samples() const { return state_->samples; }

std::vector<Prediction> Model::predict(std::span<const double> values, std::size_t trials,
                                       const Montage& montage, std::optional<double> start) const {
  const State& model = *state_;
  const std::string owner = "the array of trials";
  const std::vector<std::size_t> places = model.match_channels(montage.channels, owner);
  const std::size_t given_channels = montage.channels.empty() ? places.size() : montage.channels.size();
  const double given_rate = montage.rate == 0 ? rate() : montage.rate;
  model.check_rate(given_rate, owner);
  if (trials == 0) return {};
  const std::size_t length = values.size() / trials / given_channels;
  const std::size_t lead = start ? samples_before_span(model.sweep, *start, given_rate, owner) : 0;
  const auto needed =
      lead + static_cast<std::size_t>(to_samples(model.sweep.end - model.sweep.start, given_rate));
  if (length * trials * given_channels != values.size() || length < needed) {
    throw InputError(owner, fmt::format("has {}, which are not {} of {} with at least {} each.",
                                        counted(values.size(), "value"), counted(trials, "trial"),
                                        counted(given_channels, "channel"), counted(needed, "sample")));
  }
  const bool resamples = given_rate != rate();
  const std::size_t skipped = resamples ? lead : 0;
  const Resampler resample(given_rate, rate(), samples());
  const Preprocessor prepare(model.preprocessing(), rate(), places.size(), model.contents.reference);
  std::vector<Prediction> predictions(trials);
  parallel_for(trials, [&](std::size_t trial) {
    kernels::Matrix stored(places.size(), resamples ? needed - lead : length);
    for (std::size_t row = 0; row < places.size(); ++row)
      std::copy_n(&values[(trial * given_channels + places[row]) * length + skipped], stored.columns(),
                  stored.data(row));
    predictions[trial] =
        model.decide(prepare(resample(std::move(stored)), lead - skipped, samples()), model.contents.subset);
  });
  return predictions;
}

std::vector<TrialPrediction> Model::predict_file(
    const std::filesystem::path& recording, const std::vector<std::string>& events,
    const std::function<void(const std::string&)>& on_warning) const {
  Names warnings;
  auto trials = model::predict_recording(*state_, {recording, events}, warnings);
  if (on_warning) std::ranges::for_each(warnings, std::cref(on_warning));
  return trials;
}

}  // namespace eegsweep
