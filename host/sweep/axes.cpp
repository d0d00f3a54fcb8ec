#include "host/sweep/axes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/sweep/toml_lists.hpp"
#include "host/sweep/values.hpp"

namespace eegsweep {
namespace {

std::vector<double> swept_flags(const Setting& setting) {
  std::vector<double> values;
  for (const Setting& item : setting.items()) {
    const double value = item.flag() ? 1 : 0;
    if (std::ranges::count(values, value) == 0) values.push_back(value);
  }
  return values;
}

// A list is one set, and a list of lists is swept.
std::vector<double> swept_sets(const Setting& setting, const Parameter& parameter) {
  std::vector<Setting> lists = setting.items();
  if (!lists[0].node().is_array()) lists = {setting};
  std::vector<double> values;
  for (const Setting& list : lists) {
    Names elements;
    for (const Setting& item : list.items()) {
      elements.push_back(parameter.elements[item.choice(parameter.elements)]);
      if (std::ranges::count(elements, elements.back()) > 1)
        throw item.mistake(fmt::format("names \"{}\" twice.", elements.back()));
    }
    if (static_cast<double>(elements.size()) < parameter.bounds.least)
      throw list.mistake(fmt::format("needs at least {} names in a list.", parameter.bounds.least));
    const double value = set_of(parameter, elements);
    if (std::ranges::count(values, value) == 0) values.push_back(value);
  }
  return values;
}

}  // namespace

void check_pipelines(const Location& where, std::initializer_list<std::size_t> factors) {
  double product = 1;
  for (const std::size_t factor : factors) product *= static_cast<double>(factor);
  if (product <= most_pipelines) return;
  throw where.mistake(
      "more than a million combinations of filter, subset, window, features and fusion. Use fewer values.");
}

ParameterValues read_axes(const Section& section, const Parameters& parameters, Names other_keys,
                          Names& warnings) {
  for (const Parameter& parameter : parameters) other_keys.push_back(parameter.name);
  section.allow_only(other_keys);
  ParameterValues axes;
  for (const Parameter& parameter : parameters) {
    auto& axis = axes.emplace_back();
    const auto setting = section.find(parameter.name);
    if (!setting) continue;
    axis = parameter.is_flag             ? swept_flags(*setting)
           : !parameter.elements.empty() ? swept_sets(*setting, parameter)
           : parameter.choices.empty()   ? swept_numbers(*setting, parameter.bounds, warnings)
                                         : swept_choices(*setting, parameter.choices);
  }
  return axes;
}

std::vector<Settings> read_settings(const Section& section, const Parameters& parameters,
                                    const Names& other_keys, Names& warnings) {
  const ParameterValues given = read_axes(section, parameters, other_keys, warnings);
  std::vector<Settings> all = combinations(parameters, given, most_pipelines);
  check_pipelines(section.where(), {all.size()});
  const ParameterValues used = axes_of(all);
  for (std::size_t index = 0; index < given.size(); ++index) {
    const std::string& name = parameters[index].name;
    if (!given[index].empty() && used[index].empty())
      warnings.push_back(
          section.where(name).note(fmt::format("`{}` has no effect with these settings.", name)));
  }
  return all;
}

toml::table axes_table(const Parameters& parameters, const ParameterValues& axes) {
  toml::table table;
  for (std::size_t index = 0; index < axes.size(); ++index) {
    const Parameter& parameter = parameters[index];
    toml::array list;
    for (const double value : axes[index]) {
      if (parameter.is_flag) {
        list.push_back(value != 0);
      } else if (!parameter.elements.empty()) {
        list.push_back(list_of(elements_in(parameter, value)));
      } else if (!parameter.choices.empty()) {
        list.push_back(parameter_text(parameter, value));
      } else if (parameter.bounds.whole) {
        list.push_back(static_cast<std::int64_t>(value));
      } else {
        list.push_back(value);
      }
    }
    if (!list.empty()) table.insert(parameter.name, list);
  }
  return table;
}

toml::table settings_table(std::span<const Settings> all) {
  return axes_table(all[0].parameters(), axes_of(all));
}

}  // namespace eegsweep
