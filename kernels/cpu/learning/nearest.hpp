#pragma once

#include <compare>
#include <cstddef>
#include <functional>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

struct Neighbour {
  double squared_distance;
  std::size_t row;

  auto operator<=>(const Neighbour&) const = default;
};

// Takes a test row and its neighbours, the nearest first; among equals, the earlier training row.
using NeighbourVisitor = std::function<void(std::size_t, std::span<const Neighbour>)>;

// Both matrices are features x rows. `count` is from 1 to the number of training rows.
void visit_neighbours(const Matrix& train, const Matrix& test, std::size_t count,
                      const NeighbourVisitor& visit);

}  // namespace eegsweep::kernels::cpu
