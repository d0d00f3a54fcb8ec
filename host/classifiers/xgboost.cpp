#include <fmt/format.h>
#include <xgboost/c_api.h>

#include <cmath>
#include <map>
#include <memory>
#include <stdexcept>

#include "host/classifiers/kinds.hpp"
#include "host/classifiers/xgboost_model.hpp"
#include "kernels/cpu/learning/common.hpp"

namespace eegsweep {
namespace {

enum { rounds, rate, depth, l2 };

using Handle = std::unique_ptr<void, int (*)(void*)>;

void check(int status) {
  if (status == 0) return;
  const std::string message = XGBGetLastError();
  throw std::runtime_error("XGBoost: " + message.substr(0, message.find('\n')));
}

Handle table_of(const kernels::Matrix& features) {
  check(XGBSetGlobalConfig(R"({"verbosity": 0})"));  // each thread has its own
  std::vector<float> values(features.columns() * features.rows());
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    for (std::size_t row = 0; row < features.columns(); ++row)
      values[row * features.rows() + feature] = xgboost_value(features(feature, row));
  }
  DMatrixHandle table = nullptr;
  check(XGDMatrixCreateFromMat_omp(values.data(), features.columns(), features.rows(), NAN, &table, 1));
  return {table, XGDMatrixFree};
}

Handle training_table(const kernels::Problem& problem) {
  Handle table = table_of(problem.train);
  std::vector<float> labels, weights;
  for (const int label : problem.labels) labels.push_back(static_cast<float>(label));
  for (const double weight : kernels::cpu::row_weights(problem))
    weights.push_back(static_cast<float>(weight));
  check(XGDMatrixSetFloatInfo(table.get(), "label", labels.data(), labels.size()));
  check(XGDMatrixSetFloatInfo(table.get(), "weight", weights.data(), weights.size()));
  return table;
}

class BoostedTrees {
 public:
  BoostedTrees(DMatrixHandle table, int classes, const Values& values)
      : table_(table), outputs_(classes == 2 ? 1 : classes) {
    BoosterHandle booster = nullptr;
    check(XGBoosterCreate(&table, 1, &booster));
    booster_.reset(booster);
    // The method and the base score are named, since their defaults differ between versions.
    const std::map<std::string, std::string> settings = {
        {"nthread", "1"},
        {"tree_method", "exact"},
        {"base_score", "0.5"},
        {"objective", classes == 2 ? "binary:logistic" : "multi:softprob"},
        {"num_class", std::to_string(classes == 2 ? 0 : classes)},
        {"eta", fmt::format("{}", values[rate])},
        {"max_depth", fmt::format("{}", values[depth])},
        {"lambda", fmt::format("{}", xgboost_value(values[l2] < 1e-30 ? 0 : values[l2]))}};
    for (const auto& [name, value] : settings) check(XGBoosterSetParam(booster, name.c_str(), value.c_str()));
  }

  // `sink` may be null.
  void train_until(double count, const kernels::ScoreSink* sink) {
    for (; rounds_ < count; ++rounds_) {
      if (sink != nullptr) sink->throw_if_cancelled();
      check(XGBoosterUpdateOneIter(booster_.get(), rounds_, table_));
    }
  }

  kernels::Matrix scores(DMatrixHandle table, std::size_t rows) const {
    constexpr const char* wanted =
        R"({"type": 1, "training": false, "iteration_begin": 0, "iteration_end": 0, "strict_shape": true})";
    const bst_ulong* shape = nullptr;
    bst_ulong axes = 0;
    const float* values = nullptr;
    if (rows > 0) check(XGBoosterPredictFromDMatrix(booster_.get(), table, wanted, &shape, &axes, &values));
    kernels::Matrix margins(outputs_, rows);
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t output = 0; output < outputs_; ++output)
        margins(output, row) = values[row * outputs_ + output];
    }
    return kernels::cpu::logits_to_scores(std::move(margins));
  }

  std::string json() const {
    bst_ulong size = 0;
    const char* text = nullptr;
    check(XGBoosterSaveModelToBuffer(booster_.get(), R"({"format": "json"})", &size, &text));
    return {text, size};
  }

 private:
  DMatrixHandle table_;
  std::size_t outputs_;
  Handle booster_{nullptr, XGBoosterFree};
  int rounds_ = 0;
};

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  const Handle train = training_table(problem), test = table_of(problem.test);
  const auto place = [](const Point& point) {
    return std::pair(Values(point.values.begin() + rate, point.values.end()), point.values[rounds]);
  };
  for (const auto& chain : kernels::cpu::chains_of(points, place)) {
    BoostedTrees trees(train.get(), problem.classes, points[chain[0]].values);
    for (const std::size_t point : chain) {
      trees.train_until(points[point].values[rounds], &sink);
      kernels::cpu::report_scores(sink, point, trees.scores(test.get(), problem.test.columns()));
    }
  }
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  const Handle train = training_table(problem);
  BoostedTrees trees(train.get(), problem.classes, point.values);
  trees.train_until(point.values[rounds], nullptr);
  return {.bytes = trees.json()};
}

double tree_count(const FoldShape& shape, std::span<const Point> points) {
  return largest(points, rounds) * (shape.classes == 2 ? 1 : shape.classes);
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double levels = std::clamp(std::log2(shape.rows / 16), 1.0, chain[0].values[depth]);
  return 1e-3 +
         tree_count(shape, chain) * (4e-5 + levels * (shape.features + 4) * (1.5e-7 + 1.5e-8 * shape.rows)) +
         1e-4 * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  const double nodes = std::min(2 * std::exp2(largest(points, depth)), shape.rows);
  return 1e6 + (28 * shape.features + 32 * shape.classes) * (shape.rows + shape.test_rows) +
         tree_count(shape, points) * (500 + 100 * nodes);
}

}  // namespace

ClassifierKind xgboost_kind() {
  return {.name = "xgboost",
          .parameters = {{.name = "rounds", .fallback = 100, .bounds = {1, 1e6, true}},
                         {.name = "rate", .fallback = 0.3, .bounds = {1e-9, 1}, .splits_chains = true},
                         {.name = "depth", .fallback = 6, .bounds = {1, 30, true}, .splits_chains = true},
                         {.name = "l2", .fallback = 1, .bounds = {0, 1e30}, .splits_chains = true}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .fit = fit,
          .load = load_xgboost};
}

}  // namespace eegsweep
