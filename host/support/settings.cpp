#include "host/support/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdint>
#include <set>
#include <stdexcept>

namespace eegsweep {

std::vector<std::string> elements_in(const Parameter& parameter, double set) {
  std::vector<std::string> elements;
  for (std::size_t bit = 0; bit < parameter.elements.size(); ++bit) {
    if ((static_cast<std::uint64_t>(set) >> bit & 1) != 0) elements.push_back(parameter.elements[bit]);
  }
  return elements;
}

double set_of(const Parameter& parameter, std::span<const std::string> elements) {
  std::uint64_t set = 0;
  for (const std::string& element : elements) {
    const auto found = std::ranges::find(parameter.elements, element);
    if (found == parameter.elements.end())
      throw std::logic_error(fmt::format("{} cannot hold {}", parameter.name, element));
    set |= std::uint64_t{1} << (found - parameter.elements.begin());
  }
  return static_cast<double>(set);
}

std::string parameter_text(const Parameter& parameter, double value) {
  if (!parameter.elements.empty()) return fmt::format("{}", fmt::join(elements_in(parameter, value), "+"));
  if (parameter.is_flag) return value != 0 ? "true" : "false";
  return parameter.choices.empty() ? fmt::format("{}", value)
                                   : parameter.choices[static_cast<std::size_t>(value)];
}

Settings::Settings(const Parameters& parameters) : parameters_(&parameters) {
  for (const Parameter& parameter : parameters) values_.push_back(parameter.fallback);
}

std::size_t Settings::index_of(std::string_view name) const {
  const auto found = std::ranges::find(*parameters_, name, &Parameter::name);
  if (found == parameters_->end()) throw std::logic_error(fmt::format("there is no parameter {}", name));
  return static_cast<std::size_t>(found - parameters_->begin());
}

std::string Settings::text(std::string_view name) const {
  const std::size_t index = index_of(name);
  return parameter_text(parameters()[index], values_[index]);
}

Settings Settings::with(std::string_view name, double value) const {
  Settings changed = *this;
  changed.values_[index_of(name)] = value;
  return changed;
}

Settings Settings::with(std::string_view name, std::string_view choice) const {
  const auto& choices = parameters()[index_of(name)].choices;
  const auto found = std::ranges::find(choices, choice);
  if (found == choices.end()) throw std::logic_error(fmt::format("{} cannot be {}", name, choice));
  return with(name, static_cast<double>(found - choices.begin()));
}

bool Settings::applies(std::size_t index) const {
  return !parameters()[index].applies || parameters()[index].applies(*this);
}

Cells Settings::cells() const {
  Cells all;
  for (std::size_t index = 0; index < values_.size(); ++index) {
    if (applies(index)) all[parameters()[index].name] = parameter_text(parameters()[index], values_[index]);
  }
  return all;
}

std::string Settings::changes(std::size_t first) const {
  std::string all;
  for (std::size_t index = first; index < values_.size(); ++index) {
    const Parameter& parameter = parameters()[index];
    if (values_[index] != parameter.fallback)
      all += fmt::format(" {}={}", parameter.name, parameter_text(parameter, values_[index]));
  }
  return all;
}

std::vector<Settings> combinations(const Parameters& parameters, const ParameterValues& axes,
                                   std::size_t most) {
  std::vector<Settings> all = {Settings(parameters)};
  for (std::size_t index = 0; index < axes.size(); ++index) {
    std::vector<Settings> longer;
    for (const Settings& start : all) {
      if (axes[index].empty() || !start.applies(index)) {
        longer.push_back(start);
        continue;
      }
      for (const double value : axes[index]) longer.push_back(start.with(parameters[index].name, value));
      if (longer.size() > most) return longer;
    }
    all = std::move(longer);
  }
  return all;
}

ParameterValues axes_of(std::span<const Settings> all) {
  ParameterValues axes(all[0].values().size());
  for (std::size_t index = 0; index < axes.size(); ++index) {
    std::set<double> seen;
    for (const Settings& settings : all) {
      const double value = settings.values()[index];
      if (settings.applies(index) && seen.insert(value).second) axes[index].push_back(value);
    }
  }
  return axes;
}

std::vector<std::string> swept_names(std::span<const Settings> all) {
  const ParameterValues axes = axes_of(all);
  std::vector<std::string> names;
  for (std::size_t index = 0; index < axes.size(); ++index) {
    if (axes[index].size() > 1) names.push_back(all[0].parameters()[index].name);
  }
  return names;
}

}  // namespace eegsweep
