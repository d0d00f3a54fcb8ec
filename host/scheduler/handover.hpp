#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <vector>

#include "host/scheduler/unit.hpp"

namespace eegsweep {

// Units that have no kernels for a device, with their features.
struct HostWork {
  Folds folds;
  std::vector<const Unit*> units;
};

// Passes such work from the devices' threads to the CPU's.
class Handover {
 public:
  Handover(std::size_t givers, std::size_t most_bytes) : givers_(givers), most_bytes_(most_bytes) {}

  // Waits while too much is waiting.
  void give(HostWork work);
  void leave();

  // Waits for work, and gives all that there is. It is empty once every giver has left.
  std::vector<HostWork> take();
  // From here on, nobody waits to give.
  void abandon();

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<HostWork> waiting_;
  std::size_t givers_, most_bytes_, bytes_ = 0;
  bool abandoned_ = false;
};

}  // namespace eegsweep
