#include "host/store/notes.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace eegsweep {
namespace {

using Json = nlohmann::json;
using kernels::Partition;

std::string text_of(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

// JSON holds NaN as null.
double number_in(const Json& value) { return value.is_null() ? NAN : value.get<double>(); }

std::vector<double> numbers_in(const Json& list) {
  std::vector<double> numbers;
  for (const Json& value : list) numbers.push_back(number_in(value));
  return numbers;
}

Json json_of(const Partition& partition) {
  std::vector<std::int64_t> tested_by;
  std::vector<std::vector<std::size_t>> withheld(partition.folds);
  for (std::size_t trial = 0; trial < partition.trials.size(); ++trial) {
    tested_by.push_back(static_cast<std::int64_t>(partition.trials[trial].fold));  // none is -1
    for (std::size_t fold = 0; !partition.withheld.empty() && fold < partition.folds; ++fold) {
      if (partition.withholds(fold, trial)) withheld[fold].push_back(trial);
    }
  }
  return {{"tested_by", tested_by}, {"withheld", withheld}};
}

bool read_partition(const Json& json, std::size_t trials, Partition& partition) {
  partition.folds = json.at("withheld").size();
  for (const std::int64_t fold : json.at("tested_by")) {
    if (fold < -1 || std::cmp_greater_equal(fold, partition.folds)) return false;
    partition.trials.push_back({.fold = static_cast<std::size_t>(fold)});
  }
  if (partition.trials.size() != trials) return false;
  for (std::size_t fold = 0; fold < partition.folds; ++fold) {
    for (const std::size_t trial : json.at("withheld").at(fold)) {
      if (trial >= trials) return false;
      partition.withhold(fold, trial);
    }
  }
  return true;
}

bool read_partitions(const Json& list, std::size_t trials, std::vector<Partition>& partitions) {
  partitions.clear();
  return std::ranges::all_of(
      list, [&](const Json& json) { return read_partition(json, trials, partitions.emplace_back()); });
}

Json json_of(const Nested& nested) {
  Json folds = Json::array();
  for (const NestedFold& fold : nested.folds) {
    folds.push_back({{"repeat", fold.repeat},
                     {"fold", fold.fold},
                     {"configuration", fold.configuration},
                     {"inner_score", fold.inner_score},
                     {"trials", fold.trials},
                     {"correct", fold.correct}});
  }
  return {{"folds", folds}, {"predictions", nested.predictions}};
}

bool read_nested(const Json& json, const StoredSubject& subject, std::size_t classes, Nested& nested) {
  for (const Json& fold : json.at("folds")) {
    nested.folds.push_back({fold.at("repeat"), fold.at("fold"), fold.at("configuration"),
                            number_in(fold.at("inner_score")), fold.at("trials"), fold.at("correct")});
    nested.correct += nested.folds.back().correct;
  }
  json.at("predictions").get_to(nested.predictions);
  return nested.predictions.size() == subject.labels.size() &&
         std::ranges::all_of(nested.predictions, [&](std::uint8_t label) { return label <= classes; });
}

Json json_of(const Significance& significance) {
  return {{"score", significance.score},
          {"null_scores", significance.null_scores},
          {"p_value", significance.p_value}};
}

std::optional<Significance> significance_in(const Json& owner) {
  if (!owner.contains("significance")) return std::nullopt;
  const Json& json = owner.at("significance");
  return Significance{json.at("score"), numbers_in(json.at("null_scores")), json.at("p_value")};
}

Json json_of(const Patterns& patterns) {
  Json components = Json::array();
  for (const Pattern& pattern : patterns.components)
    components.push_back({{"stronger_in", pattern.stronger_in}, {"weights", pattern.weights}});
  return {
      {"configuration", patterns.configuration}, {"channels", patterns.channels}, {"components", components}};
}

std::optional<Patterns> read_patterns(const Json& json) {
  Patterns patterns{json.at("configuration"), json.at("channels")};
  for (const Json& pattern : json.at("components")) {
    patterns.components.push_back({pattern.at("stronger_in"), numbers_in(pattern.at("weights"))});
    if (patterns.components.back().weights.size() != patterns.channels.size()) return std::nullopt;
  }
  return patterns;
}

Json json_of(const Spectra& spectra) {
  Json contrasts = Json::array();
  for (const SpectralContrast& contrast : spectra.contrasts) {
    contrasts.push_back({{"class", contrast.label},
                         {"against", contrast.against},
                         {"decibels", contrast.decibels},
                         {"t_values", contrast.t_values},
                         {"p_values", contrast.p_values}});
  }
  return {{"channels", spectra.channels}, {"frequencies", spectra.frequencies}, {"contrasts", contrasts}};
}

std::optional<Spectra> read_spectra(const Json& json) {
  Spectra spectra{json.at("channels"), numbers_in(json.at("frequencies"))};
  const std::size_t cells = spectra.channels.size() * spectra.frequencies.size();
  for (const Json& one : json.at("contrasts")) {
    const SpectralContrast& contrast = spectra.contrasts.emplace_back(
        SpectralContrast{one.at("class"), one.at("against"), numbers_in(one.at("decibels")),
                         numbers_in(one.at("t_values")), numbers_in(one.at("p_values"))});
    if (contrast.decibels.size() != cells || contrast.t_values.size() != cells ||
        contrast.p_values.size() != cells)
      return std::nullopt;
  }
  return spectra;
}

// An object with only the members that there are.
Json json_of(const Insights& insights) {
  Json json = Json::object();
  if (insights.patterns) json["patterns"] = json_of(*insights.patterns);
  if (insights.spectra) json["spectra"] = json_of(*insights.spectra);
  for (const Correlations& matrix : insights.correlations)
    json["correlations"].push_back(
        {{"title", matrix.title}, {"features", matrix.features}, {"values", matrix.values}});
  return json;
}

bool read_insights(const Json& json, Insights& insights) {
  if (json.contains("patterns")) insights.patterns = read_patterns(json.at("patterns"));
  if (json.contains("spectra")) insights.spectra = read_spectra(json.at("spectra"));
  for (const Json& one : json.value("correlations", Json::array())) {
    const Correlations& matrix = insights.correlations.emplace_back(
        Correlations{one.at("title"), one.at("features"), numbers_in(one.at("values"))});
    if (matrix.values.size() != matrix.features.size() * matrix.features.size()) return false;
  }
  return insights.patterns.has_value() == json.contains("patterns") &&
         insights.spectra.has_value() == json.contains("spectra");
}

constexpr std::array nested_members = {
    std::pair("own", &SubjectFindings::own), std::pair("shared", &SubjectFindings::shared),
    std::pair("windowed", &SubjectFindings::windowed), std::pair("control", &SubjectFindings::control)};

bool read_subject_findings(const Json& json, const StoredSubject& subject, std::size_t classes,
                           SubjectFindings& findings) {
  for (const auto& [name, member] : nested_members) {
    if (json.contains(name) && !read_nested(json.at(name), subject, classes, (findings.*member).emplace()))
      return false;
  }
  findings.significance = significance_in(json);
  return read_insights(json, findings.insights);
}

bool read_protocol(const Json& json, Protocol& protocol) {
  const auto metric = std::ranges::find(metric_names, json.at("metric").get<std::string>());
  protocol = {json.at("validation"),
              json.at("repeats"),
              json.at("inner_folds"),
              json.at("permutations"),
              static_cast<Metric>(metric - metric_names.begin()),
              json.at("selects_across_subjects"),
              json.at("pools_subjects")};
  if (const auto search = json.find("search"); search != json.end())
    protocol.search = {search->at("strategy"), search->at("tried"), search->at("possible")};
  return metric != metric_names.end() && protocol.repeats > 0;
}

// What `read` gives; or nothing, where the JSON is not as it expects.
template <class Read>
auto unless_malformed(const Read& read) -> decltype(read()) {
  try {
    return read();
  } catch (const Json::exception&) {
    return {};
  }
}

}  // namespace

Notes header_notes(const TableHeader& header) {
  const Protocol& protocol = header.protocol;
  Json folds = Json::array();
  for (const StoredSubject& subject : header.subjects) {
    Json& own = folds.emplace_back(Json{{"outer", Json::array()}, {"inner", Json::array()}});
    for (const Partition& partition : subject.outer) own["outer"].push_back(json_of(partition));
    for (const Partition& partition : subject.inner) own["inner"].push_back(json_of(partition));
  }
  const Json search = {{"strategy", protocol.search.strategy},
                       {"tried", protocol.search.tried},
                       {"possible", protocol.search.possible}};
  return {{"protocol", text_of({{"validation", protocol.validation},
                                {"repeats", protocol.repeats},
                                {"inner_folds", protocol.inner_folds},
                                {"permutations", protocol.permutations},
                                {"metric", name_of(protocol.metric)},
                                {"selects_across_subjects", protocol.selects_across_subjects},
                                {"pools_subjects", protocol.pools_subjects},
                                {"search", search}})},
          {"warnings", text_of(header.warnings)},
          {"folds", text_of(folds)}};
}

Notes findings_notes(const Findings& findings) {
  Json all = {{"subjects", Json::array()}};
  if (findings.significance) all["significance"] = json_of(*findings.significance);
  for (const SubjectFindings& subject : findings.subjects) {
    Json& own = all["subjects"].emplace_back(json_of(subject.insights));
    for (const auto& [name, member] : nested_members) {
      if (const auto& nested = subject.*member) own[name] = json_of(*nested);
    }
    if (subject.significance) own["significance"] = json_of(*subject.significance);
  }
  return {{"findings", text_of(all)}};
}

bool read_header_notes(const Notes& notes, TableHeader& header) {
  if (!notes.contains("protocol") || !notes.contains("warnings") || !notes.contains("folds"))
    return notes.empty();
  return unless_malformed([&] {
    if (!read_protocol(Json::parse(notes.at("protocol")), header.protocol)) return false;
    Json::parse(notes.at("warnings")).get_to(header.warnings);
    const Json folds = Json::parse(notes.at("folds"));
    std::size_t pooled = 0;
    for (const StoredSubject& subject : header.subjects) pooled += subject.trials.size();
    for (std::size_t index = 0; index < header.subjects.size(); ++index) {
      StoredSubject& subject = header.subjects[index];
      const std::size_t trials = subject.trials.size();
      if (!read_partitions(folds.at(index).at("outer"), trials, subject.outer) ||
          !read_partitions(folds.at(index).at("inner"), header.protocol.pools_subjects ? pooled : trials,
                           subject.inner) ||
          subject.outer.size() != header.protocol.repeats)
        return false;
    }
    return true;
  });
}

bool read_findings_notes(const Notes& notes, const TableHeader& header, Findings& findings) {
  findings.subjects.resize(header.subjects.size());
  return !notes.contains("findings") || unless_malformed([&] {
    const Json all = Json::parse(notes.at("findings"));
    findings.significance = significance_in(all);
    for (std::size_t index = 0; index < header.subjects.size(); ++index) {
      if (!read_subject_findings(all.at("subjects").at(index), header.subjects[index], header.classes.size(),
                                 findings.subjects[index]))
        return false;
    }
    return true;
  });
}

std::string memo_of(const std::vector<double>& scores) { return text_of(scores); }
std::string memo_of(const Insights& insights) { return text_of(json_of(insights)); }

std::optional<std::vector<double>> scores_in(const std::string& memo) {
  return unless_malformed([&] { return std::optional(numbers_in(Json::parse(memo))); });
}

std::optional<Insights> insights_in(const std::string& memo) {
  return unless_malformed([&] {
    Insights insights;
    return read_insights(Json::parse(memo), insights) ? std::optional(std::move(insights)) : std::nullopt;
  });
}

}  // namespace eegsweep
