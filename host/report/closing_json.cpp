#include <nlohmann/json.hpp>

#include "host/report/closing.hpp"
#include "host/report/summary.hpp"
#include "host/support/text.hpp"
#include "host/support/version.hpp"

namespace eegsweep {
namespace {

using Json = nlohmann::ordered_json;

Json choice_json(const StoredTable& table, const std::optional<Choice>& choice) {
  if (!choice) return nullptr;
  const Cells cells = table.cells(*choice->block, choice->point);
  Json object;
  for (const std::string& column : table.header().columns) {
    if (!cells.contains(column)) continue;
    const auto number = column == "subset" ? std::nullopt : parse_number(cells.at(column));
    object[column] = number ? Json::parse(cells.at(column)) : Json(cells.at(column));
  }
  object["accuracy"] = choice->accuracy.mean();
  object[name_of(table.header().protocol.metric)] = choice->score.mean();
  object["balanced_accuracy"] = choice->balanced_accuracy();
  if (choice->control) object["control_accuracy"] = *choice->control;
  return object;
}

Json p_value_json(const std::optional<Significance>& significance) {
  return significance ? Json(significance->p_value) : Json();
}

Json nested_json(const StoredTable& table) {
  const Findings& findings = table.findings();
  const auto mean = [&](std::optional<Nested> SubjectFindings::*member) {
    const auto accuracy = mean_nested_accuracy(findings, member);
    return accuracy ? Json(*accuracy) : Json();
  };
  if (table.header().protocol.inner_folds == 0) return nullptr;
  return {{"accuracy", mean(table.header().protocol.selects_across_subjects ? &SubjectFindings::shared
                                                                            : &SubjectFindings::own)},
          {"per_subject", mean(&SubjectFindings::own)},
          {"across_subjects", mean(&SubjectFindings::shared)},
          {"windowed", mean(&SubjectFindings::windowed)},
          {"control", mean(&SubjectFindings::control)}};
}

}  // namespace

std::string closing_json(const StoredTable& table, const Closing& closing) {
  const Summary summary = summarise(table);
  const RunOutcome& outcome = closing.outcome;
  Json document = {{"version", version()},
                   {"backend", closing.chosen.name()},
                   {"backend_reason", closing.chosen.reason},
                   {"precision", closing.chosen.precision == kernels::Precision::mixed ? "mixed" : "double"},
                   {"threads", outcome.threads},
                   {"rows", outcome.rows},
                   {"computed", outcome.computed},
                   {"reused", outcome.reused},
                   {"not_converged", summary.not_converged},
                   {"failed", summary.failed},
                   {"seconds", closing.seconds},
                   {"labels_shuffled", table.header().labels_shuffled},
                   {"chance", summary.chance},
                   {"balanced_chance", summary.balanced_chance},
                   {"mean_accuracy", summary.mean_accuracy},
                   {"validation", table.header().protocol.validation},
                   {"metric", name_of(table.header().protocol.metric)},
                   {"best", choice_json(table, summary.best)},
                   {"best_is_selection_biased", table.header().selects()},
                   {"nested", nested_json(table)},
                   {"p_value", p_value_json(table.findings().significance)},
                   {"classifiers", Json::object()},
                   {"subjects", Json::object()},
                   {"warnings", closing.warnings}};
  if (const SearchExtent& search = table.header().protocol.search; !search.strategy.empty())
    document["search"] = {
        {"strategy", search.strategy}, {"tried", search.tried}, {"possible", search.possible}};
  for (const ClassifierSummary& classifier : summary.classifiers) {
    document["classifiers"][classifier.name] = {
        {"best_windowed", choice_json(table, classifier.best_windowed)},
        {"best_control", choice_json(table, classifier.best_control)}};
  }
  for (std::size_t index = 0; index < summary.subjects.size(); ++index) {
    const StoredSubject& subject = table.header().subjects[index];
    const SubjectFindings& own = table.findings().subjects[index];
    document["subjects"][subject.name] = {{"trials", subject.trials.size()},
                                          {"chance", summary.subjects[index].chance},
                                          {"best", choice_json(table, summary.subjects[index].best)},
                                          {"nested_accuracy", own.own ? Json(own.own->accuracy()) : Json()},
                                          {"p_value", p_value_json(own.significance)}};
  }
  for (const auto& [stage, seconds] : outcome.stage_seconds) document["stage_seconds"][stage] = seconds;
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace eegsweep
