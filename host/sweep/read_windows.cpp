#include "host/sweep/read_windows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/sweep/axes.hpp"
#include "host/sweep/toml_lists.hpp"
#include "host/sweep/values.hpp"

namespace eegsweep {
namespace {

constexpr Bounds window_seconds{1e-4, 86400};

double in_microseconds(double seconds) { return std::round(seconds * 1e6) / 1e6; }

// The table knows a scheme by its size and increment.
void add_scheme(const WindowScheme& scheme, Sweep& sweep) {
  const auto is_same = [&](const WindowScheme& other) {
    return other.size == scheme.size && other.increment == scheme.increment;
  };
  if (scheme.count == 0 || std::ranges::none_of(sweep.schemes, is_same)) sweep.schemes.push_back(scheme);
}

void read_counted(const Setting& count, const std::vector<double>& sizes, Sweep& sweep) {
  const double span = sweep.end - sweep.start;
  const auto counts = swept_numbers(count, {2, 1000, true}, sweep.warnings);
  check_pipelines(count.where(), {sizes.size(), counts.size()});
  sweep.increment_where = count.where();
  for (const double size : sizes) {
    if (size >= span) {
      throw sweep.size_where.mistake(fmt::format(
          "windows of {} s have no room to slide in a trial of {:g} s. Use a smaller `size`.", size, span));
    }
    for (const double windows : counts)
      add_scheme({size, in_microseconds((span - size) / (windows - 1)), static_cast<std::size_t>(windows)},
                 sweep);
  }
}

void read_sized(const Section& windows, Sweep& sweep) {
  const auto sizes = swept_numbers(windows.require("size", "[1, 2]"), window_seconds, sweep.warnings);
  const auto increment = windows.find("increment"), count = windows.find("count");
  if (increment && count && !windows.is_later("count", "increment") &&
      !windows.is_later("increment", "count"))
    throw count->mistake("sets the increment, so it cannot stand beside `increment`.");
  if (windows.is_later("count", "increment")) return read_counted(*count, sizes, sweep);
  const auto increments =
      increment ? swept_numbers(*increment, window_seconds, sweep.warnings) : std::vector<double>();
  check_pipelines(windows.where(), {sizes.size(), increments.size()});
  for (const double size : sizes) {
    if (!increment) add_scheme({size, size}, sweep);
    for (const double step : increments) add_scheme({size, step}, sweep);
  }
}

void add_sized(const std::vector<WindowScheme>& schemes, toml::table& table) {
  const auto sizes = distinct(schemes, &WindowScheme::size);
  const auto increments = distinct(schemes, &WindowScheme::increment);
  table.insert("size", list_of(sizes));
  if (schemes[0].count > 0) {
    table.insert("count",
                 list_of(distinct(schemes, [](const auto& scheme) { return std::int64_t(scheme.count); })));
  } else if (sizes.size() * increments.size() == schemes.size()) {
    // Otherwise each size was its own increment, which is the default.
    table.insert("increment", list_of(increments));
  }
}

}  // namespace

void read_windows(const Section& windows, Sweep& sweep) {
  windows.allow_only({"size", "increment", "count", "parts", "control"});
  const auto control = windows.find("control"), parts = windows.find("parts");
  const bool has_control = !control || control->flag();
  if (!has_control && sweep.strategy == Strategy::two_stage) {
    throw control->mistake(
        "must be true in a two-stage search, which tunes the classifiers on whole trials.");
  }
  if (has_control) sweep.schemes.emplace_back();
  sweep.size_where = windows.where(windows.find("size") ? "size" : "parts");
  sweep.increment_where = windows.where("increment");
  if (windows.find("size") || windows.find("increment") || windows.find("count") || (!has_control && !parts))
    read_sized(windows, sweep);
  if (!parts) return;
  for (const double count : swept_numbers(*parts, {2, 1000, true}, sweep.warnings)) {
    const double size = in_microseconds((sweep.end - sweep.start) / count);
    add_scheme({size, size, static_cast<std::size_t>(count), true}, sweep);
  }
}

toml::table windows_table(const Sweep& sweep) {
  toml::table table{{"control", sweep.schemes[0].is_control()}};
  toml::array parts;
  std::vector<WindowScheme> sized;
  for (const WindowScheme& scheme : sweep.schemes) {
    if (scheme.is_parts) parts.push_back(static_cast<std::int64_t>(scheme.count));
    if (!scheme.is_parts && !scheme.is_control()) sized.push_back(scheme);
  }
  if (!parts.empty()) table.insert("parts", parts);
  if (!sized.empty()) add_sized(sized, table);
  return table;
}

}  // namespace eegsweep
