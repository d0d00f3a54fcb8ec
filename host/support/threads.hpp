#pragma once

#include <cstddef>
#include <functional>

namespace eegsweep {

// The cores that this process may use.
std::size_t available_threads();

// Runs `work` with `threads` threads behind every `parallel_for` inside it.
void with_threads(std::size_t threads, const std::function<void()>& work);

// Calls `body` for each index. If some throw, the lowest index's exception is thrown, whatever the timing.
// A thread that waits here takes on no outside work, so at most one task a thread holds memory at each depth.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

}  // namespace eegsweep
