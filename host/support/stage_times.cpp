#include "host/support/stage_times.hpp"

#include <algorithm>

namespace eegsweep {

StageTimes::StageTimes(const std::vector<std::string>& stages) {
  for (const std::string& stage : stages) add(stage, 0);
}

void StageTimes::add(std::string_view stage, double seconds) {
  const std::scoped_lock lock(mutex_);
  auto total = std::ranges::find(totals_, stage, &SecondsByStage::value_type::first);
  if (total == totals_.end()) total = totals_.emplace(total, stage, 0);
  total->second += seconds;
}

SecondsByStage StageTimes::totals() const {
  const std::scoped_lock lock(mutex_);
  return totals_;
}

}  // namespace eegsweep
