#pragma once

#include <cstddef>
#include <span>

#include "host/cluster/cut.hpp"
#include "host/plan/work.hpp"

namespace eegsweep::cluster {

// Gives each shard about the same estimated time, counting the shared work that a cut makes two shards do.
Cut balance(const Study& study, const Places& places, std::span<const BranchWork> work, std::size_t shards);

}  // namespace eegsweep::cluster
