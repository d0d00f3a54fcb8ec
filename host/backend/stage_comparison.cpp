#include "host/backend/stage_comparison.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "host/backend/device_jobs.hpp"
#include "host/features/csp_features.hpp"
#include "host/fusion/ballot.hpp"
#include "host/plan/signals.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/filter.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

// An SVM solver may stop anywhere within its gap, and its decision values move by some multiple of that.
constexpr double svm_tolerance = 0.05;
constexpr double full_tolerance = 1e-6, mixed_tolerance = 0.01;

double difference(double actual, double expected) {
  const double gap = std::abs(actual - expected) / std::max(1.0, std::abs(expected));
  return std::isnan(gap) ? HUGE_VAL : gap;
}

double difference(const Matrix& actual, const Matrix& expected) {
  if (actual.rows() != expected.rows() || actual.columns() != expected.columns()) return HUGE_VAL;
  double largest = 0;
  for (std::size_t row = 0; row < actual.rows(); ++row) {
    for (std::size_t column = 0; column < actual.columns(); ++column)
      largest = std::max(largest, difference(actual(row, column), expected(row, column)));
  }
  return largest;
}

// A decision value near zero may give its vote to either class, so only the summed decision values are
// compared.
Matrix without_votes(Matrix scores) {
  for (std::size_t label = 0; label < scores.rows(); ++label) {
    for (double& score : scores.row(label)) score -= std::round(score);
  }
  return scores;
}

// A point that is rejected or does not converge stays empty, and so differs from any other.
struct KeptScores : kernels::ScoreSink {
  explicit KeptScores(std::size_t points) : scores(points) {}
  void accept(std::size_t point, const Matrix& values, bool converged) override {
    if (converged) scores[point] = values;
  }
  void reject(std::size_t /*point*/, std::string_view /*reason*/) override {}

  std::vector<Matrix> scores;
};

template <class Work>
double seconds_of(const Work& work) {
  const Stopwatch watch;
  work();
  return watch.seconds();
}

class Comparison {
 public:
  Comparison(const Workload& workload, kernels::Device* device, kernels::Precision precision)
      : study_(workload.study),
        sweep_(study_.sweep),
        subject_(study_.subjects[0]),
        partition_(study_.partitions[0][0]),
        folds_(partition_.folds),
        signals_(workload.signals),
        device_(device),
        tolerance_(precision == kernels::Precision::full ? full_tolerance : mixed_tolerance) {
    for (const Settings& fusion : sweep_.fusions) rules_.push_back(vote_rule(fusion));
    for (std::size_t subset = 0; subset < subject_.subsets.size(); ++subset) {
      for (std::size_t scheme = 0; scheme < sweep_.schemes.size(); ++scheme)
        branches_.push_back({0, 0, subset, scheme});
    }
  }

  StageComparison filter() {
    StageComparison stage{"filter", signals_.size(), "trials"};
    stage.tolerance = full_tolerance;
    const auto sections = design_elliptic(sweep_.filters[0].band, subject_.rate);
    stage.gpu_seconds = on_device([&] { trials_ = device_->filter(signals_, sections); });
    stage.cpu_seconds = seconds_of([&] {
      parallel_for(signals_.size(),
                   [&](std::size_t trial) { kernels::cpu::filter_and_centre(signals_[trial], sections); });
    });
    if (device_ == nullptr) return stage;
    const std::vector<Matrix> filtered = trials_->download();
    for (std::size_t trial = 0; trial < signals_.size(); ++trial)
      stage.difference = std::max(stage.difference, difference(filtered[trial], signals_[trial]));
    return stage;
  }

  StageComparison features() {
    StageComparison stage{"features", branches_.size() * folds_, "folds"};
    stage.tolerance = tolerance_;
    problems_.resize(stage.items);
    stage.cpu_seconds =
        seconds_of([&] { parallel_for(branches_.size(), [&](std::size_t index) { extract(index); }); });
    if (device_ == nullptr) return stage;

    std::vector<kernels::CspJob> jobs;
    for (const Branch& branch : branches_) jobs.push_back(csp_job(study_, branch, *trials_, partition_));
    stage.gpu_seconds = on_device([&] { device_problems_ = device_->csp_features(jobs); });
    const auto actual = device_problems_->download(0, problems_.size());
    for (std::size_t index = 0; index < actual.size(); ++index) {
      const bool is_sound = device_problems_->fault(index).kind == kernels::FeatureFault::none &&
                            actual[index].labels == problems_[index].labels;
      stage.difference = std::max({stage.difference, is_sound ? 0 : HUGE_VAL,
                                   difference(actual[index].train, problems_[index].train),
                                   difference(actual[index].test, problems_[index].test)});
    }
    return stage;
  }

  // Adds the vote on this grid's scores to `voting`.
  StageComparison classify(const Grid& grid, StageComparison& voting) {
    const std::vector<Point> points = sorted_by_chain(*grid.kind, grid.points);
    StageComparison stage{grid.kind->name, branches_.size() * points.size(), "configurations"};
    std::vector<KeptScores> expected(problems_.size(), KeptScores(points.size()));
    stage.cpu_seconds = seconds_of([&] {
      parallel_for(problems_.size(),
                   [&](std::size_t index) { grid.kind->score(problems_[index], points, expected[index]); });
    });
    voting.items += stage.items;
    voting.cpu_seconds += seconds_of([&] { vote(expected); });
    if (device_ == nullptr) return stage;

    std::vector<kernels::GridJob> jobs;
    for (std::size_t branch = 0; branch < branches_.size(); ++branch)
      jobs.push_back({branch * folds_, &partition_, grid.kind->on_device(points), rules_});
    std::unique_ptr<kernels::DeviceScores> scores;
    stage.gpu_seconds = on_device([&] { scores = device_->classify(*device_problems_, jobs); });
    const bool is_svm = std::holds_alternative<kernels::SvmGrid>(jobs[0].grid);
    stage.tolerance = is_svm ? svm_tolerance : tolerance_;
    std::vector<KeptScores> actual(problems_.size(), KeptScores(points.size()));
    for (std::size_t index = 0; index < actual.size(); ++index) {
      scores->download(index / folds_, index % folds_, actual[index]);
      for (std::size_t point = 0; point < points.size(); ++point) {
        const Matrix &found = actual[index].scores[point], &wanted = expected[index].scores[point];
        const bool has_votes = is_svm && partition_.classes > 2;
        stage.difference =
            std::max(stage.difference, has_votes ? difference(without_votes(found), without_votes(wanted))
                                                 : difference(found, wanted));
      }
    }
    if (stage.agrees()) compare_votes(*scores, jobs, actual, voting);
    return stage;
  }

 private:
  template <class Work>
  std::optional<double> on_device(const Work& work) {
    if (device_ == nullptr) return std::nullopt;
    return seconds_of([&] {
      work();
      device_->wait();
    });
  }

  void extract(std::size_t index) {
    const WindowedTrials trials = windowed_trials(study_, branches_[index], signals_);
    StageTimes unused;
    const CspFeatures features(trials, partition_, sweep_.features[0].count("pairs"), unused);
    for (std::size_t fold = 0; fold < folds_; ++fold)
      problems_[index * folds_ + fold] = features.problem(fold, sweep_.features[0].count("pairs"));
  }

  // Branch x point x tie rule.
  std::vector<std::vector<std::vector<Result>>> vote(const std::vector<KeptScores>& kept) const {
    std::vector<std::vector<std::vector<Result>>> results(branches_.size());
    const std::size_t points = kept[0].scores.size();
    parallel_for(branches_.size(), [&](std::size_t branch) {
      Ballot ballot(partition_, rules_, points);
      for (std::size_t point = 0; point < points; ++point) {
        for (std::size_t fold = 0; fold < folds_; ++fold) {
          const Matrix& scores = kept[branch * folds_ + fold].scores[point];
          scores.rows() == 0 ? ballot.fail(fold, point, "no scores")
                             : ballot.count(fold, point, scores, true);
        }
        results[branch].push_back(ballot.results(point));
      }
    });
    return results;
  }

  // Both vote on the device's scores, so they must agree exactly.
  void compare_votes(const kernels::DeviceScores& scores, std::span<const kernels::GridJob> jobs,
                     const std::vector<KeptScores>& kept, StageComparison& voting) {
    std::vector<std::vector<kernels::PointTally>> tallies;
    voting.gpu_seconds =
        voting.gpu_seconds.value_or(0) + *on_device([&] { tallies = device_->vote(scores, jobs); });
    const auto expected = vote(kept);
    for (std::size_t branch = 0; branch < jobs.size(); ++branch) {
      for (std::size_t point = 0; point < tallies[branch].size(); ++point) {
        const auto same = [](const Result& left, const Result& right) {
          return left.status == right.status && left.correct == right.correct &&
                 left.predictions == right.predictions && std::abs(left.roc_auc - right.roc_auc) < 1e-12;
        };
        if (!std::ranges::equal(results_of(tallies[branch][point], jobs[branch]), expected[branch][point],
                                same))
          voting.difference = HUGE_VAL;
      }
    }
  }

  const Study& study_;
  const Sweep& sweep_;
  const Subject& subject_;
  const Partition& partition_;
  std::size_t folds_;
  std::vector<kernels::TieRule> rules_;
  std::vector<Branch> branches_;
  std::vector<Matrix> signals_;
  std::vector<kernels::Problem> problems_;  // branch x fold
  kernels::Device* device_;
  double tolerance_;
  std::unique_ptr<kernels::DeviceTrials> trials_;
  std::unique_ptr<kernels::DeviceProblems> device_problems_;
};

}  // namespace

std::vector<StageComparison> compare_stages(const Workload& workload, kernels::Device* device,
                                            kernels::Precision precision) {
  Comparison comparison(workload, device, precision);
  std::vector<StageComparison> stages = {comparison.filter()};
  if (stages.back().agrees()) stages.push_back(comparison.features());
  StageComparison voting{"vote", 0, "configurations"};
  for (const Grid& grid : workload.study.sweep.grids) {
    if (stages.back().agrees()) stages.push_back(comparison.classify(grid, voting));
  }
  if (stages.back().agrees()) stages.push_back(voting);
  return stages;
}

}  // namespace eegsweep
