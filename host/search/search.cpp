#include "host/search/search.hpp"

#include <algorithm>
#include <cmath>

namespace eegsweep {
namespace {

constexpr double levelled_share = 0.3;

}  // namespace

Terrain::Terrain(const Study& of) : study(of), bundles(of), traits(of.sweep, bundles) {}

std::vector<std::vector<double>> best_of_shares(const Bundles& bundles, std::span<const Share> shares,
                                                const Round& round, const RoundScores& scores, bool by_mean) {
  std::vector bests(by_mean ? 1 : scores.size(), std::vector(shares.size(), -HUGE_VAL));
  for (std::size_t share = 0; share < shares.size(); ++share) {
    for (std::size_t index = 0; index < shares[share].count; ++index) {
      const auto place = static_cast<std::size_t>(
          std::ranges::lower_bound(round.configurations, bundles.configuration(shares[share].bundle, index)) -
          round.configurations.begin());
      double sum = 0;
      for (std::size_t subject = 0; subject < scores.size(); ++subject) {
        const double score = std::isnan(scores[subject][place]) ? 0 : scores[subject][place];
        sum += score;
        if (!by_mean) bests[subject][share] = std::max(bests[subject][share], score);
      }
      if (by_mean) bests[0][share] = std::max(bests[0][share], sum / static_cast<double>(scores.size()));
    }
  }
  return bests;
}

std::vector<double> without_depths(std::vector<double> scores) {
  std::vector<double> sorted = scores;
  std::ranges::sort(sorted);
  const double level = sorted[static_cast<std::size_t>(levelled_share * static_cast<double>(sorted.size()))];
  for (double& score : scores) score = std::max(score, level);
  return scores;
}

}  // namespace eegsweep
