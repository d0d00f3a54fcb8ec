// What a search picks from. Points along a chain cost little more than one of them, so they come together.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "host/plan/space.hpp"

namespace eegsweep {

// A chain, or a stretch of a long one, on one trunk. A trunk is all that comes before the classifier: a
// branch, features, and the fusion rules of one arrangement.
struct Bundle {
  Series series;  // with the first of those rules
  std::size_t trunk = 0;
  std::size_t stretch = 0;  // among those of all grids
  double seconds = 0;       // by the planner's estimate, without the trunk's
  double luck = 0;          // seeded, and exponentially distributed
};

struct Stretch {
  std::size_t grid = 0;
  std::vector<Point> points;
};

// A bundle, or its first so many configurations.
struct Share {
  std::size_t bundle = 0;
  std::size_t count = 0;
};

// How much a search wants a bundle; 0 or more. It may fall as others are taken, and must not rise.
struct Appetite {
  std::function<double(std::size_t bundle)> worth;
  std::function<void(std::size_t bundle)> on_taken;
};

std::size_t most_bundles(const Sweep& sweep);

// All of a sweep's bundles, or a seeded sample where they are far more than its budget.
class Bundles {
 public:
  explicit Bundles(const Study& study);

  std::size_t size() const { return bundles_.size(); }
  const Bundle& operator[](std::size_t bundle) const { return bundles_[bundle]; }
  std::span<const Stretch> stretches() const { return stretches_; }
  std::size_t count(std::size_t bundle) const;
  Configuration configuration(std::size_t bundle, std::size_t index) const;
  // Sorted.
  std::vector<Configuration> configurations(std::span<const Share> shares) const;

  // Takes just `count` configurations, the most worth for their time first. A trunk is paid for once.
  std::vector<Share> fill(std::size_t count, std::vector<bool> is_taken, const Appetite& appetite) const;
  // By luck and cost alone.
  std::vector<Share> draw(std::size_t count) const;

 private:
  struct Trunk {
    std::size_t first = 0, end = 0;  // its bundles
    std::size_t rules = 0;           // in `rules_`
    double seconds = 0;
  };

  void cut_stretches();
  void add_bundles(const Study& study);

  const Sweep& sweep_;
  std::vector<std::vector<std::size_t>> rules_;
  std::vector<Stretch> stretches_;
  std::vector<Trunk> trunks_;
  std::vector<Bundle> bundles_;
  double configuration_seconds_ = 0;  // the mean
};

}  // namespace eegsweep
