// Each round takes the bundles with the most expected improvement for their time.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/search/search.hpp"

namespace eegsweep {
namespace {

// The model is too sure of itself: scores have heavier tails than it allows.
constexpr double widening = 1.5;
// A larger bundle has more chances of a high score.
constexpr double size_power = 0.1;
// Where all scores are level, the model knows no scale.
constexpr double least_noise = 1e-6;

// Of a standard normal variable above `gap`.
double expected_excess(double gap) {
  const double density = std::exp(-gap * gap / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  return std::max(0.0, density - gap * std::erfc(gap / std::numbers::sqrt2) / 2);
}

// One subject's best score, or the best mean.
struct Goal {
  double noise = 0;
  std::vector<float> gaps;  // from each bundle's prediction up to the best so far, in units of the noise
};

class Bayes : public Search {
 public:
  Bayes(const Terrain& terrain, Contest contest) : terrain_(terrain), contest_(std::move(contest)) {}

  Round propose(std::size_t stage) override {
    const Sweep& sweep = terrain_.study.sweep;
    const Bundles& bundles = terrain_.bundles;
    const std::size_t left = tried_count(sweep) - spent_;
    const std::size_t count = left / (stage_count(sweep) - stage);
    latest_ = stage == 0 ? bundles.draw(count) : choose(count);
    // The rest of a bundle could never be chosen, so only the end of the budget cuts one short.
    std::size_t taken = 0;
    for (Share& share : latest_) {
      share.count = std::min(bundles.count(share.bundle), left - taken);
      taken += share.count;
    }
    spent_ += taken;
    return {contest_, terrain_.bundles.configurations(latest_)};
  }

  void learn(const Round& round, const RoundScores& scores) override {
    const auto bests = best_of_shares(terrain_.bundles, latest_, round, scores,
                                      terrain_.study.sweep.selects_across_subjects);
    bests_.resize(bests.size());
    for (std::size_t goal = 0; goal < bests.size(); ++goal)
      bests_[goal].insert(bests_[goal].end(), bests[goal].begin(), bests[goal].end());
    seen_.insert(seen_.end(), latest_.begin(), latest_.end());
  }

 private:
  Goal goal_of(const std::vector<double>& bests) const {
    const Effects effects(terrain_.traits, seen_, without_depths(bests));
    const double best = std::ranges::max(bests);
    Goal goal{std::max(effects.noise(), least_noise)};
    for (std::size_t bundle = 0; bundle < terrain_.bundles.size(); ++bundle)
      goal.gaps.push_back(static_cast<float>((best - effects.predict(bundle)) / goal.noise));
    return goal;
  }

  // An effect's variance is taken to shrink with the bundles that have its trait, be they scored or only
  // chosen. That spreads a round over the unknown.
  std::vector<Share> choose(std::size_t count) const {
    const Traits& traits = terrain_.traits;
    std::vector<Goal> goals;
    for (const auto& bests : bests_) goals.push_back(goal_of(bests));
    std::vector<double> variances;
    for (std::uint32_t trait = 0; trait < traits.size(); ++trait) variances.push_back(traits.variance(trait));
    const auto observe = [&](std::size_t bundle) {
      for (const std::uint32_t trait : traits.of(bundle)) variances[trait] /= 1 + variances[trait];
    };
    const auto worth = [&](std::size_t bundle) {
      double variance = 1, sum = 0;
      for (const std::uint32_t trait : traits.of(bundle)) variance += variances[trait];
      const double deviation = widening * std::sqrt(variance) *
                               std::pow(static_cast<double>(terrain_.bundles.count(bundle)), size_power);
      for (const Goal& goal : goals) sum += goal.noise * expected_excess(goal.gaps[bundle] / deviation);
      return sum * deviation;
    };
    std::vector<bool> is_taken(terrain_.bundles.size());
    for (const Share& share : seen_) {
      is_taken[share.bundle] = true;
      observe(share.bundle);
    }
    return terrain_.bundles.fill(count, std::move(is_taken), {worth, observe});
  }

  const Terrain& terrain_;
  Contest contest_;
  std::size_t spent_ = 0;
  std::vector<Share> seen_, latest_;
  std::vector<std::vector<double>> bests_;  // goals x seen
};

}  // namespace

std::unique_ptr<Search> bayes_search(const Terrain& terrain, const Contest& contest) {
  return std::make_unique<Bayes>(terrain, contest);
}

}  // namespace eegsweep
