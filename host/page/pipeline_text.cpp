#include "host/page/pipeline_text.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "host/page/wording.hpp"

namespace eegsweep::page {
namespace {

using Phrases = std::vector<std::string>;

bool has_value(Node node, const std::string& text) {
  return std::ranges::count(value_texts(node), text) != 0;
}

// Adds a step that `setting` turns on, in some configurations or in all. Its values stand for the braces.
void add_step(Node setting, std::string phrase, Phrases& steps) {
  Phrases values = value_texts(setting);
  const bool is_optional = std::erase_if(values, [](const std::string& value) {
                             return value == "0" || value == "none" || value == "false";
                           }) > 0;
  if (values.empty()) return;
  if (const std::size_t place = phrase.find("{}"); place != std::string::npos)
    phrase.replace(place, 2, fmt::format("{}", fmt::join(values, " or ")));
  steps.push_back(phrase + (is_optional ? " (in some configurations)" : ""));
}

std::string band_pass_text(Node filter) {
  Phrases designs;
  for (const std::string& design : value_texts(filter["design"])) {
    const std::string order = alternatives(filter["order"]);
    if (design == "elliptic") {
      designs.push_back(fmt::format("elliptic, prototype order {}, {} dB ripple, {} dB stop band", order,
                                    alternatives(filter["ripple_db"]), alternatives(filter["stop_db"])));
    } else if (design != "none") {
      designs.push_back(design == "fir" ? "Hamming-windowed FIR" : "Butterworth, prototype order " + order);
    }
  }
  if (designs.empty()) return "No band-pass was applied. ";
  const bool is_forward = has_value(filter["causal"], "true"),
             is_causal = is_forward && !has_value(filter["causal"], "false");
  const std::string both_ways =
      has_value(filter["design"], "fir") ? "with zero phase" : "forward and backward";
  return fmt::format(
      "Each {} was filtered {} with a band-pass of {} Hz ({}){}. ",
      is_causal ? "recording" : alternatives(filter["scope"]),
      is_causal ? "forward only" : both_ways + (is_forward ? ", or each recording forward only," : ""),
      alternatives(filter["band"]), fmt::join(designs, "; or "),
      has_value(filter["design"], "none") ? ", or left without one" : "");
}

std::string features_text(Node features) {
  const auto values = [&](const char* key) { return alternatives(features[key]); };
  const std::string csp =
      "filter pairs: " + values("pairs") +
      (values("shrinkage").empty() || values("shrinkage") == "0" ? ""
                                                                 : "; shrinkage: " + values("shrinkage"));
  const std::map<std::string, std::string> kinds = {
      {"csp", fmt::format("the normalised log power of common spatial patterns (CSP; {})", csp)},
      {"spectrum", fmt::format("Welch power spectra ({}-point FFTs)", values("fft"))},
      {"correlation", "statistics of each channel’s cross-correlation with class-mean references"},
      {"amplitude", "the ten features of Al Nazi et al. for each channel"},
      {"wavelet-csp",
       fmt::format("CSP of wavelet packets ({}, level {}; {})", values("wavelet"), values("level"), csp)},
      {"tangent", fmt::format("covariances ({}) in the Riemannian tangent space", values("estimator"))},
      {"fbcsp", fmt::format("filter-bank CSP (bands of {} Hz; {})", values("bank_width"), csp)}};
  Phrases chosen, steps;
  for (const std::string& kind : features["kind"] ? value_texts(features["kind"]) : Phrases{"csp"})
    chosen.push_back(kinds.contains(kind) ? kinds.at(kind) : kind);
  add_step(features["standardize"], "standardising", steps);
  add_step(features["select"], "selection of {} by mutual information", steps);
  add_step(features["pca"], "reduction to {} principal components", steps);
  return fmt::format("{}{}", fmt::join(chosen, ", or "), steps.empty() ? "" : ", with " + in_prose(steps));
}

std::string classifiers_text(const toml::table& sweep) {
  std::vector<std::string> entries;
  if (const toml::array* list = sweep["classifier"].as_array()) {
    for (const toml::node& entry : *list) {
      if (!entry.is_table()) continue;
      std::string values;
      for (const auto& [key, value] : *entry.as_table()) {
        if (key != "kind")
          values += fmt::format("{}{}: {}", values.empty() ? "" : "; ", key.str(), alternatives(Node(value)));
      }
      entries.push_back(classifier_title(alternatives(Node(entry)["kind"])) +
                        (values.empty() ? "" : " (" + values + ')'));
    }
  }
  const Node weights = sweep["training"]["class_weights"];
  return fmt::format("The {} {}{}. ", entries.size() > 1 ? "classifiers were" : "classifier was",
                     in_prose(entries),
                     weights.is_table()                    ? ", with given class weights"
                     : alternatives(weights) == "balanced" ? ", with balanced class weights"
                                                           : "");
}

std::string fusion_text(Node fusion) {
  const std::map<std::string, std::string> rules = {
      {"majority", fmt::format("the windows’ majority vote (Padfield et al. 2021; tie rule: {})",
                               alternatives(fusion["tie"]))},
      {"mean", "the windows’ mean score"},
      {"join", "one classifier on the joined features of all windows"},
      {"stack", fmt::format("a stacker ({}) on the scores of one classifier for each window, taken from {} "
                            "folds of the training trials",
                            alternatives(fusion["stacker"]), alternatives(fusion["stack_folds"]))}};
  Phrases chosen;
  for (const std::string& rule : fusion["rule"] ? value_texts(fusion["rule"]) : Phrases{"majority"})
    chosen.push_back(rules.contains(rule) ? rules.at(rule) : rule);
  return fmt::format("{}", fmt::join(chosen, ", or by "));
}

std::string windows_text(Node windows, Node fusion) {
  Phrases cuts;
  if (windows["parts"]) cuts.push_back(alternatives(windows["parts"]) + " equal parts");
  if (windows["size"]) {
    cuts.push_back(fmt::format("windows (size: {} s; {})", alternatives(windows["size"]),
                               windows["count"] ? "count: " + alternatives(windows["count"])
                               : windows["increment"]
                                   ? "increment: " + alternatives(windows["increment"]) + " s"
                                   : "increment: the size"));
  }
  if (cuts.empty()) return "";
  return fmt::format("Trials were cut into {}, and labelled by {}.{} ", fmt::join(cuts, ", or into "),
                     fusion_text(fusion),
                     windows["control"].value_or(true) ? " Whole trials were the control." : "");
}

}  // namespace

std::string preprocessing_text(const toml::table& sweep) {
  const Node filter = sweep["filter"];
  Phrases steps;
  add_step(filter["notch"], "a notch at {} Hz", steps);
  add_step(filter["smooth"], "a moving average of {} s", steps);
  add_step(filter["reference"], "the common average reference", steps);
  add_step(filter["resample"], "resampling to {} Hz", steps);
  add_step(filter["denoise"],
           "soft-threshold wavelet denoising ({}, level " + alternatives(filter["denoise_level"]) + ')',
           steps);
  return band_pass_text(filter) + (steps.empty() ? "" : "We applied " + in_prose(steps) + ". ");
}

std::string pipeline_text(const toml::table& sweep, const std::vector<std::string>& subsets) {
  return fmt::format("Features were {}, fitted on training trials only, for the channel {} {}. {}{}",
                     features_text(sweep["features"]), subsets.size() > 1 ? "subsets" : "subset",
                     in_prose(subsets), classifiers_text(sweep),
                     windows_text(sweep["windows"], sweep["fusion"]));
}

}  // namespace eegsweep::page
