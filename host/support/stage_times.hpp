#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace eegsweep {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

using SecondsByStage = std::vector<std::pair<std::string, double>>;

// Time spent in each stage, summed over threads.
class StageTimes {
 public:
  // Counts until the end of its scope.
  struct Timer {
    StageTimes& times;
    std::string_view stage;
    Stopwatch watch;

    ~Timer() { times.add(stage, watch.seconds()); }
  };

  // These stages come first, in this order.
  explicit StageTimes(const std::vector<std::string>& stages = {});

  [[nodiscard]] Timer measure(std::string_view stage) { return {*this, stage}; }
  SecondsByStage totals() const;

 private:
  void add(std::string_view stage, double seconds);

  mutable std::mutex mutex_;
  SecondsByStage totals_;
};

}  // namespace eegsweep
