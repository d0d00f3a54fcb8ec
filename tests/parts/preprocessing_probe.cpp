#include <limits>

#include "host/data/prepare.hpp"
#include "host/plan/study.hpp"
#include "host/signal/causal_filter.hpp"
#include "host/signal/preprocessor.hpp"
#include "host/signal/rows.hpp"
#include "kernels/cpu/filter.hpp"
#include "kernels/cpu/wavelet.hpp"
#include "tests/parts/probe.hpp"

namespace eegsweep::probe {
namespace {

Preprocessing preprocessing_from(Json keys) {
  const auto band = keys.value("band", std::vector<double>{8, 32});
  keys.erase("band");
  return make_preprocessing(band[0], band[1], settings_from(preprocessing_parameters(), keys));
}

// `gaps` lists the rows and columns of the samples that are NaN, which JSON cannot hold.
kernels::Matrix gapped_signals(const Json& question) {
  kernels::Matrix signals = matrix_from(question.at("signals"));
  for (const Json& gap : question.value("gaps", Json::array()))
    signals(gap.at(0), gap.at(1)) = std::numeric_limits<double>::quiet_NaN();
  return signals;
}

template <class Filter>
Filter filter_from(const Json& question) {
  return {preprocessing_from(question.at("filter")), question.at("rate").get<double>(),
          question.at("signals").size(), question.value("reference", std::vector<std::size_t>())};
}

Json answer_preprocessor(const Json& question) {
  const auto preprocess = filter_from<Preprocessor>(question);
  if (!question.contains("first")) return json_of(preprocess(gapped_signals(question)));
  return json_of(preprocess(gapped_signals(question), question.at("first"), question.at("count")));
}

Json answer_causal_filter(const Json& question) {
  auto filter = filter_from<CausalFilter>(question);
  const kernels::Matrix signals = gapped_signals(question);
  Json chunks = Json::array();
  std::size_t first = 0;
  for (const std::size_t count : question.at("chunks")) {
    chunks.push_back(json_of(filter.push(columns_of(signals, first, count))));
    first += count;
  }
  return chunks;
}

// What a GPU would make of the trial, or null where it is not asked to.
Json answer_sole_filter(const Json& question) {
  const auto sections = sole_filter(preprocessing_from(question.at("filter")), question.at("rate"));
  if (!sections) return nullptr;
  kernels::Matrix trial = gapped_signals(question);
  kernels::cpu::filter_and_centre(trial, *sections);
  return json_of(trial);
}

Json answer_wavelet_step(const Json& question) {
  const auto wavelet = kernels::cpu::wavelet_named(question.at("wavelet").get<std::string>());
  const kernels::Matrix signals = gapped_signals(question);
  const auto halves = kernels::cpu::wavelet_step(signals, wavelet);
  return Json::array({json_of(halves.approximation), json_of(halves.detail),
                      json_of(kernels::cpu::inverse_wavelet_step(halves, wavelet, signals.columns()))});
}

// The first source's trials under the sweep's first filter.
Json answer_prepared_trials(const Json& question) {
  const auto names = question.at("sweep").get<Names>();
  const Study study =
      prepare_study(read_sweep(std::vector<std::filesystem::path>(names.begin(), names.end())), 1);
  const Subject& subject = study.source(0);
  StageTimes times;
  Json trials = Json::array();
  for (const kernels::Matrix& trial : prepare_trials(
           subject, study.sweep.filters[0], [&] { return read_trials(subject); }, times))
    trials.push_back(json_of(trial));
  return {{"trials", trials}, {"channels", subject.channels}, {"warnings", study.warnings}};
}

const bool has_preprocessing_parts =
    add_part("preprocessor", answer_preprocessor) && add_part("causal_filter", answer_causal_filter) &&
    add_part("sole_filter", answer_sole_filter) && add_part("wavelet_step", answer_wavelet_step) &&
    add_part("prepared_trials", answer_prepared_trials);

}  // namespace
}  // namespace eegsweep::probe
