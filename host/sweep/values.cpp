#include "host/sweep/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

constexpr Bounds any_number{-1e30, 1e30};

// first + steps x step as the decimal that was meant, so that 3 x 0.1 is the 0.3 of a plain list.
double decimal_step(double first, double step, double steps) {
  const int digits =
      13 - static_cast<int>(std::floor(std::log10(std::max(std::abs(first), step * std::max(steps, 1.0)))));
  return *parse_number(fmt::format("{:.{}f}", first + steps * step, std::max(digits, 0))) + 0.0;
}

std::vector<double> expand_range(const Setting& setting, Names& warnings) {
  const Section range({setting.node().as_table()}, fmt::format("the range of `{}`", setting.key()),
                      setting.where());
  range.allow_only({"range", "pow2", "pow10", "step"});
  Names forms = range.keys();
  std::erase(forms, "step");
  const std::vector<Setting> ends =
      forms.size() == 1 ? range.find(forms[0])->items() : std::vector<Setting>();
  if (ends.size() != 2) {
    throw setting.mistake(
        "needs one of range, pow2 or pow10 with two ends, such as { range = [20, 100], step = 20 }.");
  }
  const double first = ends[0].number(any_number), last = ends[1].number(any_number);
  const auto given_step = range.find("step");
  const double step = given_step ? given_step->number({1e-30, 1e30}) : 1;
  if (last < first)
    throw setting.mistake(fmt::format("has a range that falls. Write [{}, {}].", last, first));
  const double steps = std::floor((last - first) / step + 1e-9);
  if (steps >= most_values) throw setting.mistake("has more than a million values. Use a larger step.");
  if (steps == 0 && last > first) {
    throw setting.mistake(
        fmt::format("has a step of {}, which is wider than its range. Give a smaller `step`.", step));
  }
  if ((last - first) / step > steps + 1e-9) {
    warnings.push_back(setting.where().note(
        fmt::format("the range of `{}` stops at {}, since steps of {} do not land on {}.", setting.key(),
                    decimal_step(first, step, steps), step, last)));
  }

  std::vector<double> values(static_cast<std::size_t>(steps) + 1);
  for (std::size_t index = 0; index < values.size(); ++index) {
    const double value = decimal_step(first, step, static_cast<double>(index));
    values[index] = forms[0] == "range" ? value : std::pow(forms[0] == "pow2" ? 2 : 10, value);
  }
  return values;
}

std::vector<double> without_repeats(std::vector<double> values) {
  std::set<double> seen;
  std::erase_if(values, [&](double value) { return !seen.insert(value).second; });
  return values;
}

}  // namespace

std::vector<double> swept_numbers(const Setting& setting, const Bounds& bounds, Names& warnings) {
  std::vector<double> values;
  for (const Setting& item : setting.items()) {
    for (const double value :
         item.node().is_table() ? expand_range(item, warnings) : std::vector{item.number(bounds)}) {
      item.check_bounds(value, bounds);
      values.push_back(value);
    }
    if (values.size() > most_values) throw setting.mistake("has more than a million values.");
  }
  return without_repeats(values);
}

std::vector<double> swept_numbers(const Section& section, const std::string& key, const Bounds& bounds,
                                  double fallback, Names& warnings) {
  const auto setting = section.find(key);
  return setting ? swept_numbers(*setting, bounds, warnings) : std::vector{fallback};
}

std::vector<double> swept_choices(const Setting& setting, const Names& choices) {
  std::vector<double> values;
  for (const Setting& item : setting.items()) values.push_back(static_cast<double>(item.choice(choices)));
  return without_repeats(values);
}

}  // namespace eegsweep
