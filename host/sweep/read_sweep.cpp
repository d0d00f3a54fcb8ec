#include "host/features/feature_kind.hpp"
#include "host/support/text.hpp"
#include "host/sweep/axes.hpp"
#include "host/sweep/read_classifiers.hpp"
#include "host/sweep/read_data.hpp"
#include "host/sweep/read_filter.hpp"
#include "host/sweep/read_search.hpp"
#include "host/sweep/read_training.hpp"
#include "host/sweep/read_validation.hpp"
#include "host/sweep/read_windows.hpp"
#include "host/sweep/sweep_text.hpp"

namespace eegsweep {
namespace {

Sweep read_sections(const Section& top, const std::filesystem::path& data_root) {
  top.allow_only({"seed", "data", "trials", "filter", "channels", "windows", "features", "classifier",
                  "training", "fusion", "cv", "search"});
  Sweep sweep;
  if (const auto seed = top.find("seed"))
    sweep.seed = static_cast<std::uint64_t>(seed->number({0, 1e15, true}));
  read_search(top.section("search"), sweep);
  read_data_entries(top, data_root, sweep);
  read_trial_span(top.section("trials"), sweep);
  read_filters(top.section("filter"), sweep);
  read_channels(top.section("channels"), sweep);
  read_windows(top.section("windows"), sweep);
  sweep.features = read_settings(top.section("features"), feature_parameters(), {}, sweep.warnings);
  sweep.features_where = top.section("features").where("kind");
  sweep.fusions = read_settings(top.section("fusion"), fusion_parameters(), {}, sweep.warnings);
  check_pipelines(top.where(), {sweep.filters.size(), sweep.subsets.size(), sweep.schemes.size(),
                                sweep.features.size(), sweep.fusions.size()});
  read_classifiers(top, sweep);
  sweep.training = read_training(top.section("training"), sweep.classes);
  sweep.cv = read_validation(top.section("cv"));
  return sweep;
}

}  // namespace

Sweep parse_sweep(std::span<const SweepText> texts, const std::filesystem::path& data_root) {
  std::vector<toml::table> documents;
  documents.reserve(texts.size());  // so that the layers stay where they are
  std::vector<const toml::table*> layers;
  Names names;
  for (const auto& [file, text] : texts) {
    layers.push_back(&documents.emplace_back(parse_toml(file, text)));
    names.push_back(file.string());
  }
  return read_sections({layers, "the sweep file", {listed(names)}}, data_root);
}

Sweep read_sweep(std::span<const std::filesystem::path> files, const std::filesystem::path& data_root) {
  std::vector<SweepText> texts;
  for (const auto& file : files) texts.push_back(sweep_text(file));
  return parse_sweep(texts, data_root);
}

}  // namespace eegsweep
