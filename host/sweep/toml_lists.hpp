#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <functional>
#include <vector>

namespace eegsweep {

template <class Items, class Project = std::identity>
toml::array list_of(const Items& items, const Project& project = {}) {
  toml::array list;
  for (const auto& item : items) list.push_back(std::invoke(project, item));
  return list;
}

// One axis of a product, in its first order.
template <class Items, class Project>
auto distinct(const Items& items, const Project& project) {
  std::vector<std::decay_t<decltype(std::invoke(project, items[0]))>> values;
  for (const auto& item : items) {
    if (std::ranges::count(values, std::invoke(project, item)) == 0)
      values.push_back(std::invoke(project, item));
  }
  return values;
}

}  // namespace eegsweep
