// The searches that learn as they go. Each is a function of the seed and of the scores that it has asked for.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "host/plan/bundles.hpp"
#include "host/search/effects.hpp"
#include "host/search/rounds.hpp"

namespace eegsweep {

// One contest's search. It takes `stage_count` rounds, and learns from each but the last.
class Search {
 public:
  Search() = default;
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  virtual ~Search() = default;

  virtual Round propose(std::size_t stage) = 0;
  virtual void learn(const Round& round, const RoundScores& scores) = 0;
};

// What all of a study's searches share.
struct Terrain {
  explicit Terrain(const Study& of);

  const Study& study;
  Bundles bundles;
  Traits traits;
};

// These point into the terrain.
std::unique_ptr<Search> halving_search(const Terrain& terrain, const Contest& contest);
std::unique_ptr<Search> bayes_search(const Terrain& terrain, const Contest& contest);

// Each share's best score: for each subject, or in one list for their mean. A failure counts as 0.
std::vector<std::vector<double>> best_of_shares(const Bundles& bundles, std::span<const Share> shares,
                                                const Round& round, const RoundScores& scores, bool by_mean);

// Raises the worse scores to one level, since how bad they are says nothing of where the best lie.
std::vector<double> without_depths(std::vector<double> scores);

}  // namespace eegsweep
