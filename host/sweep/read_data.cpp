#include "host/sweep/read_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/io/bids.hpp"
#include "host/io/limits.hpp"
#include "host/support/text.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t most_classes = 255;  // a label, or the abstention after the last, fits a byte

std::map<std::string, Located<Names>> read_classes(const Section& entry) {
  const Setting setting = entry.require("classes", R"({ left = "T1", right = "T2" })");
  const Section table = setting.node().is_table() ? entry.section("classes") : Section({}, "", {});
  if (table.keys().empty())
    throw setting.mistake(R"(must map names to event codes, such as { left = "T1", right = "T2" }.)");
  std::map<std::string, Located<Names>> classes;
  std::map<std::string, std::string> class_of_code;
  for (const std::string& name : table.keys()) {
    if (name.empty()) throw setting.mistake("has a class without a name.");
    classes[name] = table.find(name)->names();
    for (const std::string& code : classes[name].value) {
      const std::string& owner = class_of_code.emplace(by_value(code), name).first->second;
      if (owner == name) continue;
      throw setting.mistake(
          fmt::format("gives the event code \"{}\" to both {} and {}. Keep it in one.", code, owner, name));
    }
  }
  return classes;
}

std::vector<std::string> read_axes(const Setting& setting) {
  const Names known = {"trials", "channels", "samples"};
  Names axes;
  for (const Setting& item : setting.items()) axes.push_back(known[item.choice(known)]);
  const auto count = [&](const char* axis) { return std::ranges::count(axes, axis); };
  if (count("channels") == 1 && count("samples") == 1 && count("trials") <= 1) return axes;
  throw setting.mistake(R"(must name "channels", "samples" and, for cut trials, "trials", each once.)");
}

io::ReadOptions read_options(const Section& entry) {
  io::ReadOptions options;
  if (const auto rate = entry.find("rate"))
    options.rate = rate->number({io::limits::lowest_rate, io::limits::highest_rate});
  if (const auto zero = entry.find("time_zero")) options.time_zero = zero->number({-86400, 86400});
  if (const auto axes = entry.find("axes")) options.axes = read_axes(*axes);
  if (const auto unit = entry.find("unit")) {
    const Names spellings = {"V", "mV", "uV", "nV", "\u00b5V", "\u03bcV"};
    const std::size_t index = unit->choice(spellings);
    options.unit = index < 4 ? spellings[index] : "uV";
  }
  if (const auto names = entry.find("channel_names")) {
    if (names->items().size() > io::limits::channels)
      throw names->mistake(fmt::format("has more than {} names.", io::limits::channels));
    options.channel_names = names->names().value;
    if (options.channel_names.size() != names->items().size())
      throw names->mistake("holds a name twice. Give each channel its own.");
  }
  for (const auto& [key, member] : text_options) {
    const auto setting = entry.find(key);
    if (!setting) continue;
    options.*member = setting->text();
    if ((options.*member).empty())
      throw setting->mistake("is an empty text. Give a name, or remove the line.");
  }
  return options;
}

DataEntry read_entry(const Section& section, const std::filesystem::path& data_root) {
  section.allow_only({"files", "subjects", "sessions", "runs", "classes", "labels", "events", "event_column",
                      "trigger", "rate", "channel_names", "unit", "time_zero", "variable", "axes",
                      "labels_variable", "onsets_variable"});
  DataEntry entry;
  const Setting files = section.require("files", R"("{subject}/*.edf")");
  entry.files = {files.text(), files.where()};
  entry.root = data_root.empty() ? std::filesystem::path(files.where().file).parent_path() : data_root;
  if (const auto labels = section.find("labels")) entry.labels = {labels->text(), labels->where()};
  if (const auto events = section.find("events")) entry.events = {events->text(), events->where()};
  entry.options = read_options(section);
  for (const std::string placeholder : {"subject", "session", "run"}) {
    const auto kept = section.find(placeholder + "s");
    if (!kept) continue;
    if (entry.files.value.find("{" + placeholder + "}") == std::string::npos &&
        !io::is_bids_root(entry.root / entry.files.value)) {
      throw kept->mistake(
          fmt::format("has nothing to choose from. Put {{{}}} in the `files` pattern.", placeholder));
    }
    entry.keep[placeholder] = kept->names();
  }
  entry.classes = read_classes(section);
  return entry;
}

std::map<std::string, Names> standard_subsets() {
  const auto rows = [](std::initializer_list<std::string> prefixes) {
    Names names;
    for (const std::string& prefix : prefixes) {
      for (const char* place : {"5", "3", "1", "z", "2", "4", "6"}) names.push_back(prefix + place);
    }
    return names;
  };
  return {{"all", {}},
          {"C", rows({"C"})},
          {"C+CP", rows({"C", "CP"})},
          {"C+CF", rows({"C", "FC"})},
          {"C+CP+CF", rows({"C", "CP", "FC"})}};
}

}  // namespace

void read_data_entries(const Section& top, const std::filesystem::path& data_root, Sweep& sweep) {
  std::set<std::string> classes;
  for (const Section& section : top.entries("data")) {
    sweep.data.push_back(read_entry(section, data_root));
    for (const auto& [name, codes] : sweep.data.back().classes) classes.insert(name);
  }
  if (sweep.data.empty()) {
    throw top.where().mistake(
        "no [[data]] table. Add one, or name a data file after this one, such as sweeps/data/cichocki.toml.");
  }
  if (classes.size() < 2 || classes.size() > most_classes) {
    throw sweep.data[0].classes.begin()->second.where.mistake(
        fmt::format("`classes` must name from 2 to {} classes, not {}.", most_classes, classes.size()));
  }
  sweep.classes.assign(classes.begin(), classes.end());
}

void read_trial_span(const Section& trials, Sweep& sweep) {
  trials.allow_only({"span", "exclude_rejected", "pool"});
  if (const auto pools = trials.find("pool")) sweep.pools_trials = pools->flag();
  if (const auto excludes = trials.find("exclude_rejected")) sweep.excludes_rejected = excludes->flag();
  const Setting span = trials.require("span", "[0.5, 4.0]");
  const std::vector<Setting> ends = span.items();
  if (ends.size() != 2) throw span.mistake("must be a start and an end in seconds, such as [0.5, 4.0].");
  constexpr Bounds day{-86400, 86400};
  sweep.start = ends[0].number(day);
  sweep.end = ends[1].number(day);
  sweep.span_where = span.where();
  if (sweep.end <= sweep.start) throw span.mistake("must end after it starts.");
}

void read_channels(const Section& channels, Sweep& sweep) {
  channels.allow_only({"subsets", "custom", "exclude"});
  if (const auto excluded = channels.find("exclude")) sweep.excluded = excluded->names(true);
  const auto standard = standard_subsets();
  const Section custom = channels.section("custom");
  Names known = custom.keys();
  for (const auto& [name, members] : standard) {
    if (const auto clash = custom.find(name))
      throw clash->mistake("is a built-in subset. Choose another name.");
    known.push_back(name);
  }

  const auto chosen = channels.find("subsets");
  if (!chosen) sweep.subsets.push_back({"all", {}, false, channels.where()});
  for (const Setting& item : chosen ? chosen->items() : std::vector<Setting>()) {
    const std::string name = item.node().is_string() ? item.text() : "";
    if (std::ranges::count(known, name) == 0) {
      throw item.mistake(fmt::format(
          "takes names of subsets. {} To list channels yourself, name them under [channels.custom].",
          suggestion(name, known)));
    }
    if (std::ranges::count(sweep.subsets, name, &Subset::name) != 0) continue;
    const auto own = custom.find(name);
    sweep.subsets.push_back(own ? Subset{name, own->names().value, true, own->where()}
                                : Subset{name, standard.at(name), false, item.where()});
  }
}

toml::table trials_table(const Sweep& sweep) {
  return toml::table{{"span", toml::array{sweep.start, sweep.end}},
                     {"exclude_rejected", sweep.excludes_rejected},
                     {"pool", sweep.pools_trials}};
}

}  // namespace eegsweep
