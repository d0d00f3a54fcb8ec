// The parameters of a part of the pipeline, as a table from which sweep files, keys and columns follow.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace eegsweep {

// The values that a number in a sweep file may take.
struct Bounds {
  double least = 0;
  double most = 0;
  bool whole = false;
};

class Settings;

struct Parameter {
  std::string name;
  double fallback = 0;
  Bounds bounds;
  std::vector<std::string> choices;  // where these are given, a value is an index into them
  bool splits_chains = false;        // a classifier's points share work only if they agree in this parameter
  bool is_flag = false;              // true or false, as 1 or 0
  // Whether it has any effect, given the earlier parameters. Without this it always has.
  std::function<bool(const Settings&)> applies;
  // Where these are given, a value is a set of them, one bit each, of at least `bounds.least` elements.
  std::vector<std::string> elements;
};

using Parameters = std::vector<Parameter>;
// One for each parameter, in their order.
using Values = std::vector<double>;
// The values to sweep for each parameter, or none where it keeps its default.
using ParameterValues = std::vector<std::vector<double>>;
// Column name to cell.
using Cells = std::map<std::string, std::string>;

std::vector<std::string> elements_in(const Parameter& parameter, double set);
double set_of(const Parameter& parameter, std::span<const std::string> elements);

// A value as it appears in tables. A set's elements are joined by "+".
std::string parameter_text(const Parameter& parameter, double value);

// A value for each parameter of a table, which must outlive it.
class Settings {
 public:
  // The defaults.
  explicit Settings(const Parameters& parameters);
  Settings(const Parameters& parameters, Values values)
      : parameters_(&parameters), values_(std::move(values)) {}

  double operator[](std::string_view name) const { return values_[index_of(name)]; }
  std::size_t count(std::string_view name) const { return static_cast<std::size_t>((*this)[name]); }
  std::string text(std::string_view name) const;
  Settings with(std::string_view name, double value) const;
  Settings with(std::string_view name, std::string_view choice) const;

  const Parameters& parameters() const { return *parameters_; }
  const Values& values() const { return values_; }
  bool applies(std::size_t index) const;
  // Of the parameters that apply.
  Cells cells() const;
  // " name=value" for each parameter from `first` on that is not at its default. So a new parameter leaves
  // the keys of stored results as they were.
  std::string changes(std::size_t first = 0) const;

  bool operator==(const Settings&) const = default;

 private:
  std::size_t index_of(std::string_view name) const;

  const Parameters* parameters_;
  Values values_;
};

// The product of the axes, the last running fastest. A parameter that does not apply keeps its default.
// It stops early, with more than `most`, where there are that many.
std::vector<Settings> combinations(const Parameters& parameters, const ParameterValues& axes,
                                   std::size_t most);

// The reverse: the values that each parameter takes where it applies.
ParameterValues axes_of(std::span<const Settings> all);

// The parameters that take more than one value.
std::vector<std::string> swept_names(std::span<const Settings> all);

}  // namespace eegsweep
