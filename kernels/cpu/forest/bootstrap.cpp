#include "kernels/cpu/forest/bootstrap.hpp"

#include <algorithm>
#include <numeric>

namespace eegsweep::kernels::cpu::forest {
namespace {

// Copies of the generator and of the pointers stay in registers, whereas a store of a byte may alias members.
Random count_draws(Random random, std::span<const std::uint32_t> numbers, std::uint8_t* weights) {
  const auto count = static_cast<std::uint32_t>(numbers.size());
  for (std::uint32_t draw = 0; draw < count; ++draw) ++weights[numbers[random.below(count)]];
  return random;
}

std::size_t list_drawn_rows(std::span<const std::uint32_t> order, const std::uint8_t* weights, Entry* list) {
  std::size_t count = 0;
#pragma GCC unroll 4
  for (const std::uint32_t row : order) {
    const Entry weight = weights[row];
    list[count] = first_entry_of(row) | weight;
    count += weight != 0;
  }
  return count;
}

}  // namespace

Bootstrap::Bootstrap(const SortedRows& rows)
    : rows_(rows),
      weights_(rows.count()),
      lists_(rows.features.size() * list_stride(rows.count())),
      class_weights_(rows.classes()) {}

void Bootstrap::draw(Random& random) {
  std::fill(weights_.begin(), weights_.end(), 0);
  random = count_draws(random, rows_.numbers, weights_.data());
  for (std::size_t label = 0; label < rows_.classes(); ++label) {
    class_weights_[label] = std::accumulate(weights_.data() + rows_.class_starts[label],
                                            weights_.data() + rows_.class_starts[label + 1], 0);
  }
  for (std::size_t feature = 0; feature < rows_.features.size(); ++feature) {
    distinct_rows_ = list_drawn_rows(rows_.features[feature].order, weights_.data(),
                                     lists_.data() + feature * list_stride(rows_.count()));
  }
}

}  // namespace eegsweep::kernels::cpu::forest
