// Which shard computes which rows of a stage.
#pragma once

#include <compare>
#include <cstddef>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "host/plan/stages.hpp"

namespace eegsweep::cluster {

// A chain's place in a stage, whatever is already stored. Neighbours share the most work.
struct Place {
  std::size_t group = 0;  // one design on one branch
  std::size_t features = 0, grid = 0, chain = 0;

  auto operator<=>(const Place&) const = default;
};

class Places {
 public:
  Places(const Study& study, const Stage& stage);

  // For a request of the stage, or a part of one.
  Place of(const Request& request, const Point& point) const;

 private:
  std::map<std::pair<Branch, Design>, std::size_t> groups_;
  std::vector<std::vector<std::size_t>> chains_;  // by grid and point
};

// From each of these places to the next, the stage is that shard's. The first place is the lowest possible.
using Cut = std::map<Place, std::size_t>;

std::size_t owner_of(const Cut& cut, const Place& place);
// The shards that have some of the requests.
std::set<std::size_t> owners_of(const Stage& requests, const Places& places, const Cut& cut);
Stage share_of(const Stage& requests, const Places& places, const Cut& cut, std::size_t shard);

}  // namespace eegsweep::cluster
