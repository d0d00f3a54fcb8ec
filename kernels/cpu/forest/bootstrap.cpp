#include "kernels/cpu/forest/bootstrap.hpp"

#include <algorithm>
#include <numeric>

namespace eegsweep::kernels::cpu::forest {
namespace {

// The generator is passed by value, to keep it in a register.
Random count_draws(Random random, std::span<Entry> entries) {
  const auto count = static_cast<std::uint32_t>(entries.size());
  for (std::uint32_t row = 0; row < count; ++row) entries[row] = first_entry_of(row);
  for (std::uint32_t draw = 0; draw < count; ++draw) ++entries[random.below(count)];
  return random;
}

std::size_t list_drawn_rows(std::span<const std::uint32_t> order, const Entry* entries, Entry* list) {
  std::size_t count = 0;
#pragma GCC unroll 4
  for (const std::uint32_t row : order) {
    const Entry entry = entries[row];
    list[count] = entry;
    count += weight_of(entry) != 0;
  }
  return count;
}

}  // namespace

Bootstrap::Bootstrap(const SortedRows& rows)
    : rows_(rows),
      entries_(rows.count()),
      lists_(rows.features.size() * list_stride(rows.count())),
      class_weights_(rows.classes()) {}

void Bootstrap::draw(Random& random) {
  random = count_draws(random, entries_);
  for (std::size_t label = 0; label < rows_.classes(); ++label) {
    class_weights_[label] = std::accumulate(
        entries_.data() + rows_.class_starts[label], entries_.data() + rows_.class_starts[label + 1], 0,
        [](std::int32_t sum, Entry entry) { return sum + weight_of(entry); });
  }
  for (std::size_t feature = 0; feature < rows_.features.size(); ++feature) {
    Entry* list = lists_.data() + feature * list_stride(rows_.count());
    distinct_rows_ = list_drawn_rows(rows_.features[feature].order, entries_.data(), list);
  }
}

}  // namespace eegsweep::kernels::cpu::forest
