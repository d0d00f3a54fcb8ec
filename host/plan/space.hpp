// A sweep's configurations one by one, for the searches that try only some.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/plan/stages.hpp"
#include "kernels/random.hpp"

namespace eegsweep {

// They compare in the table's order.
struct Configuration {
  std::size_t series = 0;  // the table position of the first subject's
  std::size_t point = 0;

  auto operator<=>(const Configuration&) const = default;
};

// The first subject's.
Series series_at(const Sweep& sweep, std::size_t position);

// Visits the first subject's series that have any of the configurations, with their points.
void for_each_series(const Sweep& sweep, std::span<const Configuration> sorted,
                     const std::function<void(const Series&, std::span<const std::size_t> points)>& visit);

// Asks for the configurations of each of the contest's subjects. The stage then needs sorting.
void add_requests(const Sweep& sweep, const Contest& contest, std::span<const Configuration> sorted,
                  Stage& stage);

// Each use of a search's seed has a stream of its own.
enum class Draw : std::uint8_t { configurations, bundles, luck, subjects };

kernels::Random search_random(const Sweep& sweep, Draw draw);

// So many different numbers below `bound`, or all, in rising order. A larger count only adds to them.
std::vector<std::size_t> draw_numbers(std::size_t count, std::size_t bound, kernels::Random random);

// The budget's worth, all equally likely, and sorted.
std::vector<Configuration> random_configurations(const Sweep& sweep);

}  // namespace eegsweep
