#include "host/support/threads.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include "host/support/allocation.hpp"

namespace eegsweep {

std::size_t available_threads() {
  // TBB's count follows the affinity mask.
  return std::min(allocation().cpus, static_cast<std::size_t>(tbb::info::default_concurrency()));
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  // Without the control, an arena gets no more threads than there are cores.
  const tbb::global_control control(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  std::mutex mutex;
  std::exception_ptr failure;
  std::atomic<std::size_t> failed_index = count;
  const auto guarded = [&](std::size_t index) {
    if (index > failed_index) return;
    try {
      body(index);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (index > failed_index) return;
      failed_index = index;
      failure = std::current_exception();
    }
  };
  tbb::this_task_arena::isolate(
      [&] { tbb::parallel_for(std::size_t{0}, count, guarded, tbb::simple_partitioner()); });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace eegsweep
