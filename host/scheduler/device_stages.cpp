#include "host/scheduler/device_stages.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <variant>

#include "host/features/csp_features.hpp"
#include "host/features/variants.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

class FetchedCsp : public FoldFeatures {
 public:
  FetchedCsp(kernels::Device& device, const kernels::CspJob& job, const WindowedTrials& trials) {
    const auto problems = device.csp_features({&job, 1});
    const std::size_t folds = job.partition->folds;
    for (std::size_t index = 0; index < job.pairs.size(); ++index) {
      Fetched& own = by_pairs_[job.pairs[index]];
      for (std::size_t fold = 0; fold < folds && own.failure.empty(); ++fold) {
        const kernels::FeatureFault fault = problems->fault(index * folds + fold);
        if (fault.kind != kernels::FeatureFault::none) own.failure = reason_of(fault, trials);
      }
      if (own.failure.empty()) own.problems = problems->download(index * folds, folds);
      for (kernels::Problem& problem : own.problems) describe_csp_rows(problem, job.windows.starts.size());
    }
  }

  kernels::Problem problem(std::size_t fold, const Settings& settings) const override {
    const Fetched& own = by_pairs_.at(settings.count("pairs"));
    if (!own.failure.empty()) throw kernels::Unsolvable(own.failure);
    return own.problems[fold];
  }
  kernels::Fitted fitted(std::size_t /*fold*/, const Settings& /*settings*/) const override {
    throw std::logic_error("a device keeps its CSP filters, so models are fitted on the CPU");
  }

 private:
  struct Fetched {
    std::vector<kernels::Problem> problems;
    std::string failure;
  };

  std::map<std::size_t, Fetched> by_pairs_;
};

class DeviceCspExtractor : public Extractor {
 public:
  DeviceCspExtractor(DeviceStages& stages, const kernels::DeviceTrials& trials, const Extraction& extraction)
      : stages_(stages), trials_(trials), extraction_(extraction) {}

  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    const WindowedTrials& view = extraction_.trials;
    kernels::CspJob job{&trials_, {view.channels.begin(), view.channels.end()}, view.windows, {}, &partition};
    for (const auto& own : variants_of(extraction_.wanted, {"pairs"}))
      job.pairs.push_back(own[0].count("pairs"));
    std::unique_ptr<FoldFeatures> features;
    stages_.in_turn([&](kernels::Device& device) {
      const auto timer = extraction_.times.measure("features");
      features = std::make_unique<FetchedCsp>(device, job, view);
    });
    return features;
  }

 private:
  DeviceStages& stages_;
  const kernels::DeviceTrials& trials_;
  Extraction extraction_;
};

}  // namespace

// A device's LDA decomposes a matrix of features x features, where the CPU's can take rows x rows.
bool suits_device(const ClassifierKind& kind, std::span<const kernels::Problem> problems) {
  if (kind.on_device == nullptr) return false;
  const auto is_wide = [](const kernels::Problem& own) { return own.train.rows() > own.train.columns(); };
  return !std::holds_alternative<kernels::LdaGrid>(kind.on_device({})) ||
         std::ranges::none_of(problems, is_wide);
}

std::unique_ptr<Extractor> DeviceStages::prepare(const Extraction& extraction) {
  const FeatureKind& kind = kind_of(extraction.wanted[0]);
  if (kind.name != "csp") return kind.prepare(extraction);
  return prepare_variants(extraction, {"shrinkage"},
                          [&](const Extraction& own) -> std::unique_ptr<Extractor> {
                            if (own.wanted[0]["shrinkage"] != 0) return kind.prepare(own);
                            return std::make_unique<DeviceCspExtractor>(*this, trials_, own);
                          });
}

std::vector<StackerInput> DeviceStages::stack(const StackFold& fold, const ClassifierKind& kind,
                                              std::span<const Point> points,
                                              const std::function<void()>& check) {
  // No vote follows, so the partition only counts the problems.
  const Partition each_problem{.folds = fold.problems.size()};
  const kernels::GridJob job{0, &each_problem, kind.on_device(points)};
  const std::scoped_lock lock(turn_);
  const auto problems = device_.upload(fold.problems);
  const auto scores = device_.classify(*problems, {&job, 1});
  return stacker_inputs(fold, kind, points, check, [&](std::size_t problem, kernels::ScoreSink& sink) {
    scores->download(0, problem, sink);
  });
}

void DeviceStages::in_turn(const std::function<void(kernels::Device&)>& work) {
  const std::scoped_lock lock(turn_);
  work(device_);
}

}  // namespace eegsweep
