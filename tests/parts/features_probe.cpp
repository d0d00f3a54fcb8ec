#include <fmt/format.h>

#include <hwy/targets.h>

#include <fstream>
#include <numeric>

#include "host/features/fold_rows.hpp"
#include "host/features/transforms.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/algebra/eigenpairs.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/mutual_information.hpp"
#include "kernels/unsolvable.hpp"
#include "tests/parts/probe.hpp"

namespace eegsweep::probe {
namespace {

// The signals come in a file of doubles, which is faster than JSON and can hold a NaN.
struct FeatureQuestion {
  explicit FeatureQuestion(const Json& question)
      : shape{{question.at("rate"), question.at("shape")[2], question.at("band")[0], question.at("band")[1]},
              question.at("shape")[1],
              question.at("size"),
              question.at("classes")},
        rows(shape.channels),
        partition{shape.classes, question.at("folds")} {
    std::ifstream file(question.at("file").get<std::string>(), std::ios::binary);
    for (std::size_t trial = 0; trial < question.at("shape")[0]; ++trial) {
      // The first row is not in the subset.
      kernels::Matrix& signal = signals.emplace_back(shape.channels + 1, shape.sampling.samples);
      for (std::size_t row = 1; row < signal.rows(); ++row)
        file.read(reinterpret_cast<char*>(signal.data(row)),
                  static_cast<std::streamsize>(8 * signal.columns()));
      const int fold = question.at("fold_of")[trial];
      partition.trials.push_back(
          {question.at("labels")[trial], fold < 0 ? Partition::none : static_cast<std::size_t>(fold)});
    }
    for (const Json& pair : question.at("withheld")) partition.withhold(pair[0], pair[1]);
    partition.class_weights.assign(partition.folds, question.at("class_weights").get<std::vector<double>>());
    std::iota(rows.begin(), rows.end(), 1);
    for (std::size_t row = 0; row <= shape.channels; ++row) row_names.push_back(fmt::format("E{}", row));
    for (std::size_t label = 0; label < shape.classes; ++label)
      classes.push_back(fmt::format("class{}", label));
    trials = {signals,
              rows,
              {question.at("starts").get<std::vector<std::size_t>>(), shape.samples},
              std::vector<double>(signals.size()),
              shape.sampling,
              row_names,
              [](std::size_t trial) { return fmt::format("trial {}", trial); }};
    for (const Json& values : question.at("wanted"))
      wanted.push_back(settings_from(feature_parameters(), values));
  }

  WindowShape shape;
  std::vector<std::size_t> rows;
  Partition partition;
  std::vector<kernels::Matrix> signals;
  std::vector<std::string> row_names, classes;
  WindowedTrials trials;
  std::vector<Settings> wanted;
};

Json json_of_fitted(const kernels::Fitted& fitted) {
  Json all = {{"parts", Json::array()}};
  for (const auto& [name, array] : fitted.arrays) all[name] = json_of(array);
  for (const kernels::Fitted& part : fitted.parts) all["parts"].push_back(json_of_fitted(part));
  return all;
}

kernels::Fitted fitted_from_json(const Json& all) {
  kernels::Fitted fitted;
  for (const auto& [name, array] : all.items()) {
    if (name != "parts") fitted.arrays[name] = matrix_from(array);
  }
  for (const Json& part : all.at("parts")) fitted.parts.push_back(fitted_from_json(part));
  return fitted;
}

// Features x rows for the fold's test windows, as a stored model would make them.
kernels::Matrix loaded_features(const FeatureQuestion& job, std::size_t fold, const Settings& settings,
                                const kernels::Fitted& fitted, const kernels::Fitted& transforms) {
  const FeatureMap map = kind_of(settings).load(fitted, job.shape, settings);
  std::vector<std::vector<double>> features;
  kernels::cpu::algebra::Rows rows;
  for (const std::size_t trial : FoldRows(job.partition, fold, 1).tested) {
    for (std::size_t window = 0; window < job.trials.windows.starts.size(); ++window)
      rows.push_back(features.emplace_back(map(window_of(job.trials, trial, window))).data());
  }
  if (rows.empty()) return {};
  return transformed(transforms, kernels::cpu::algebra::as_columns(rows, features[0].size()));
}

Json describe_feature_fold(const FeatureQuestion& job, const FoldFeatures& features, std::size_t fold,
                           const Settings& settings) {
  const FeatureKind& kind = kind_of(settings);
  kernels::Problem problem = features.problem(fold, settings);
  const kernels::Fitted fitted = features.fitted(fold, settings),
                        transforms = transform_problem(problem, settings);
  Json origins = Json::array();
  for (const kernels::Origin& origin : problem.origins)
    origins.push_back({origin.channel, origin.target, origin.partner});
  const Naming naming{std::span(job.row_names).subspan(1), job.classes};
  return {{"train", json_of(problem.train)},
          {"test", json_of(problem.test)},
          {"loaded", json_of(loaded_features(job, fold, settings, fitted, transforms))},
          {"labels", problem.labels},
          {"windows", problem.windows},
          {"class_weights", problem.class_weights},
          {"origins", origins},
          {"fitted", json_of_fitted(fitted)},
          {"transforms", json_of_fitted(transforms)},
          {"names", transformed_names(transforms, kind.names(fitted, job.shape, settings, naming))},
          {"width", transformed_width(static_cast<double>(kind.width(job.shape, settings)),
                                      static_cast<double>(problem.labels.size()), settings)}};
}

// For each of the settings, one fold or why there is none.
Json answer_features(const Json& question) {
  const FeatureQuestion job(question);
  StageTimes times;
  const auto extractor =
      kind_of(job.wanted[0]).prepare({job.trials, job.wanted, question.at("shared"), times});
  const auto features = extractor->fit(job.partition);
  Json all = Json::array();
  for (const Settings& settings : job.wanted) {
    try {
      all.push_back(describe_feature_fold(job, *features, question.at("fold"), settings));
    } catch (const kernels::Unsolvable& error) {
      all.push_back({{"failure", error.what()}});
    }
  }
  return all;
}

Json answer_loaded_features(const Json& question) {
  const FeatureQuestion job(question);
  return json_of(loaded_features(job, 0, job.wanted[0], fitted_from_json(question.at("fitted")),
                                 fitted_from_json(question.at("transforms"))));
}

Json answer_transforms(const Json& question) {
  kernels::Problem problem{.train = matrix_from(question.at("train")),
                           .labels = question.at("labels").get<std::vector<int>>(),
                           .test = matrix_from(question.at("test")),
                           .classes = question.at("classes")};
  const auto information = kernels::cpu::mutual_information(problem.train, problem.labels, problem.classes);
  transform_problem(problem, settings_from(feature_parameters(), question.at("settings")));
  return {{"train", json_of(problem.train)}, {"test", json_of(problem.test)}, {"information", information}};
}

Json answer_eigenpairs(const Json& question) {
  Json all = Json::array();
  for (const kernels::Matrix& matrix : matrices_from(question.at("matrices"))) {
    const auto pairs = question.value("quick", false) ? kernels::cpu::algebra::quick_eigenpairs(matrix)
                                                      : kernels::cpu::algebra::eigenpairs(matrix);
    all.push_back({pairs.values, json_of(pairs.vectors)});
  }
  return all;
}

// By name, for each instruction set that is compiled in and that this machine has, or for the best alone.
template <Json (*answer)(const Json&)>
Json on_instruction_sets(const Json& question) {
  Json all;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    with_threads(question.value("threads", 1U), [&] { all[hwy::TargetName(target)] = answer(question); });
    if (!question.value("every_instruction_set", true)) break;
  }
  return all;
}

const bool has_feature_parts = add_part("features", on_instruction_sets<answer_features>) &&
                               add_part("loaded features", answer_loaded_features) &&
                               add_part("transforms", on_instruction_sets<answer_transforms>) &&
                               add_part("eigenpairs", on_instruction_sets<answer_eigenpairs>);

}  // namespace
}  // namespace eegsweep::probe
