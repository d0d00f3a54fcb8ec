#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <mutex>
#include <vector>

#include "host/plan/work.hpp"
#include "host/store/table.hpp"

namespace eegsweep {

// Unwinds the workers after a request to stop.
struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

// Point x the request's fusion rules.
using UnitResults = std::vector<std::vector<Result>>;

struct FinishedUnit {
  const Unit* unit = nullptr;
  UnitResults results;         // of the table's design
  std::vector<double> scores;  // of any other, in the same order; NaN for a failure

  std::size_t rows() const { return unit->points.size() * unit->request->fusions.size(); }
};

// What passes between the workers and the thread that stores their results.
class Channel {
 public:
  // For the workers. `deliver` waits while the store is far behind.
  void deliver(FinishedUnit finished);
  void advance(double estimated_seconds) { done_seconds_ += estimated_seconds; }
  void throw_if_stopped() const {
    if (stopped_.load(std::memory_order_relaxed)) throw Interrupted();
  }
  void close();

  // For the storing thread. `collect` waits until enough is there, the workers are done or time is up, and
  // gives false once nothing more can come.
  bool collect(std::chrono::milliseconds patience, std::vector<FinishedUnit>& finished);
  double done_seconds() const { return done_seconds_; }
  void stop();

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<FinishedUnit> waiting_;
  std::size_t waiting_bytes_ = 0;
  bool closed_ = false;
  std::atomic<bool> stopped_ = false;
  std::atomic<double> done_seconds_ = 0;
};

}  // namespace eegsweep
