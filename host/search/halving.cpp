// Successive halving: all bundles meet a few folds or subjects, and the best go on to more.
#include <algorithm>
#include <numeric>

#include "host/plan/rungs.hpp"
#include "host/search/search.hpp"

namespace eegsweep {
namespace {

// A few folds are a noisy test. A bundle is judged by this much of its own score, and the rest by its like.
constexpr double own_weight = 0.3;

// Places in `merits`, the highest first.
std::vector<std::size_t> by_merit(const std::vector<double>& merits) {
  std::vector<std::size_t> order(merits.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order,
                           [&](std::size_t left, std::size_t right) { return merits[left] > merits[right]; });
  return order;
}

class Halving : public Search {
 public:
  Halving(const Terrain& terrain, Contest contest) : terrain_(terrain), contest_(std::move(contest)) {}

  Round propose(std::size_t stage) override {
    const Study& study = terrain_.study;
    const Rung rung = rungs_of(study.sweep)[stage];
    if (stage == 0) {
      shares_ = terrain_.bundles.draw(rung.configurations);
    } else {
      promote(rung.configurations);
    }
    return {rung_contest(study, contest_, rung), terrain_.bundles.configurations(shares_)};
  }

  void learn(const Round& round, const RoundScores& scores) override {
    // Some subjects stand in for all only by their mean.
    const bool by_mean =
        terrain_.study.sweep.selects_across_subjects || scores.size() < contest_.subjects.size();
    orders_.clear();
    for (const auto& bests : best_of_shares(terrain_.bundles, shares_, round, scores, by_mean)) {
      const Effects effects(terrain_.traits, shares_, without_depths(bests));
      std::vector<double> merits;
      for (std::size_t share = 0; share < shares_.size(); ++share)
        merits.push_back(own_weight * bests[share] +
                         (1 - own_weight) * effects.predict(shares_[share].bundle));
      orders_.push_back(by_merit(merits));
    }
  }

 private:
  // Subjects take turns to name their next best.
  void promote(std::size_t count) {
    std::vector<Share> promoted;
    std::vector<bool> is_promoted(shares_.size());
    for (std::size_t turn = 0; count > 0; ++turn) {
      const std::size_t place = orders_[turn % orders_.size()][turn / orders_.size()];
      if (is_promoted[place]) continue;
      is_promoted[place] = true;
      promoted.push_back({shares_[place].bundle, std::min(count, shares_[place].count)});
      count -= promoted.back().count;
    }
    shares_ = std::move(promoted);
  }

  const Terrain& terrain_;
  Contest contest_;
  std::vector<Share> shares_;
  std::vector<std::vector<std::size_t>> orders_;  // of the shares: for each subject, or for their mean
};

}  // namespace

std::unique_ptr<Search> halving_search(const Terrain& terrain, const Contest& contest) {
  return std::make_unique<Halving>(terrain, contest);
}

}  // namespace eegsweep
