#include <algorithm>
#include <set>

#include "host/page/pipeline_text.hpp"
#include "host/page/sections.hpp"
#include "host/page/sweep_values.hpp"
#include "host/support/text.hpp"

namespace eegsweep::page {
namespace {

using analysis::Digest;

std::string data_text(const Digest& digest, const toml::table& sweep) {
  std::set<std::size_t> counts;
  for (const StoredSubject& subject : digest.header().subjects) counts.insert(subject.trials.size());
  std::string text =
      fmt::format("We analysed {} with {}{}{} of {} classes ({}). Trials spanned {} to {} s from the event. ",
                  counted(digest.subjects(), "subject"),
                  counts.size() > 1 ? grouped_digits(*counts.begin()) + " to " : "",
                  counted(*counts.rbegin(), "trial"), digest.subjects() > 1 ? " each," : "",
                  digest.header().classes.size(), in_prose(digest.header().classes),
                  alternatives(sweep["trials"]["span"][0]), alternatives(sweep["trials"]["span"][1]));
  const auto lacking =
      std::ranges::count_if(digest.summary().subjects, [](const auto& one) { return !one.best; });
  if (!digest.is_complete())
    text = "[The run is not finished: this describes what it will do.] " + text;
  else if (lacking > 0)
    text += fmt::format("Of these subjects, {} gave no result. ", lacking);
  std::vector<std::string> excluded;
  if (const toml::array* list = sweep["channels"]["exclude"].as_array()) {
    for (const toml::node& name : *list) excluded.push_back(value_text(name));
  }
  if (!excluded.empty()) text += fmt::format("We left out the channels {}. ", in_prose(excluded));
  if (sweep["trials"]["pool"].value_or(false))
    text += "The trials of all people were pooled into that one subject. ";
  text += preprocessing_text(sweep);
  if (digest.header().labels_shuffled)
    text += fmt::format("The labels were shuffled, with seed {}. ", digest.table().run().shuffle_seed);
  return text;
}

std::string validation_text(const Material& material, const toml::table& sweep) {
  const Digest& digest = material.digest;
  const Protocol& protocol = digest.header().protocol;
  // A folder of the first format names its folds in the sweep alone.
  const std::string scheme =
      protocol.validation != Protocol().validation
          ? protocol.validation
          : fmt::format("{}-fold {} cross-validation", alternatives(sweep["cv"]["folds"]),
                        alternatives(sweep["cv"]["scheme"]));
  std::string text =
      fmt::format("Validation was by {} (seed {}). ", scheme, sweep["seed"].value_or(std::int64_t{1}));
  if (material.is_patchy()) text += search_sentences(digest.header()) + ' ';
  if (material.selects()) {
    const bool has_stages = alternatives(sweep["search"]["strategy"]) == "two-stage" &&
                            (sweep["windows"]["size"] || sweep["windows"]["parts"]);
    text += fmt::format(
        "We compared {} by {}{}. ", counted(material.compared(), "configuration"),
        metric_words(protocol.metric),
        has_stages
            ? ", tuning each classifier on whole trials before trying its best point on every window scheme"
            : "");
    text += analysis::leading_kind(digest) != nullptr
                ? fmt::format(
                      "To estimate accuracy without selection bias, the whole selection was repeated within "
                      "each training set, on up to {} inner folds{}. ",
                      protocol.inner_folds,
                      digest.subjects() == 1 || protocol.pools_subjects ? ""
                      : protocol.selects_across_subjects                ? " and for all subjects together"
                                                                        : " and for each subject alone")
                : "The best was chosen on the folds that scored it, so its accuracy is biased upwards. ";
  }
  const auto& subjects = digest.table().findings().subjects;
  if (std::ranges::any_of(subjects, [](const auto& subject) { return subject.significance.has_value(); })) {
    text += fmt::format("Significance was assessed by repeating the search on {} of the labels. ",
                        counted(protocol.permutations, "permutation"));
  }
  return text;
}

// Only the tests that the page holds.
std::string statistics_text(const Material& material, const Document& document) {
  const Digest& digest = material.digest;
  const bool by_subject = material.unit == analysis::Unit::subject || digest.subsets().size() == 1;
  std::vector<std::string> tests;
  if (document.files().contains("schemes.csv") && (digest.subjects() > 1 || !by_subject) &&
      digest.has_control())
    tests.emplace_back("window schemes with the control by two-sided Wilcoxon signed-rank tests");
  if (document.files().contains("subset-tests.csv"))
    tests.emplace_back("channel subsets by Friedman and Kruskal-Wallis tests");
  if (tests.empty()) return "";
  return fmt::format("We compared {}, with Holm’s correction and {}. ", in_prose(tests),
                     by_subject
                         ? "the subject as the unit of analysis"
                         : "units that are not independent (subjects under each subset, and classifiers)");
}

}  // namespace

std::string methods_text(const Material& material, const Document& document) {
  const Digest& digest = material.digest;
  const RunRecord& run = digest.table().run();
  toml::table sweep;
  try {
    sweep = toml::parse(run.sweep);
  } catch (const toml::parse_error&) {
    return "The sweep that is stored in this folder is damaged, so its methods cannot be described.";
  }
  return data_text(digest, sweep) + pipeline_text(sweep, digest.subsets()) +
         validation_text(material, sweep) + statistics_text(material, document) +
         fmt::format("We used eegsweep {}, with its defaults for all other parameters.", run.program_version);
}

}  // namespace eegsweep::page
