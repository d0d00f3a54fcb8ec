#include "host/page/wording.hpp"

#include <cmath>
#include <map>

#include "host/support/text.hpp"

namespace eegsweep::page {
namespace {

std::string cell_in(const Cells& cells, const std::string& column) {
  const auto found = cells.find(column);
  return found == cells.end() ? "" : found->second;
}

}  // namespace

std::string decimals(double value, int places) {
  if (!std::isfinite(value)) return "–";
  const std::string digits = fmt::format("{:.{}f}", std::abs(value), places);
  return value < 0 && digits.find_first_not_of("0.") != std::string::npos ? "−" + digits : digits;
}

std::string percent(double share) { return std::isnan(share) ? "–" : decimals(100 * share, 1) + '%'; }

std::string points(double difference) {
  return (100 * difference >= 0.05 ? "+" : "") + decimals(100 * difference, 1);
}

// Four places near the level, lest a significant 0.0496 read as 0.050.
std::string p_text(double p_value) {
  if (p_value < 0.001) return "<\u00a00.001";
  return decimals(p_value, p_value > 0.049 && p_value < 0.07 ? 4 : 3);
}

std::string p_phrase(double p_value) {
  return (p_value < 0.001 ? "p\u00a0" : "p\u00a0=\u00a0") + p_text(p_value);
}

std::string brief(const std::string& cell) {
  const auto number = parse_number(cell);
  return number ? fmt::format("{:.4g}", *number) : cell;
}

std::string in_prose(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t index = 0; index < items.size(); ++index)
    text += (index == 0 ? "" : index + 1 == items.size() ? " and " : ", ") + items[index];
  return text;
}

std::string metric_words(Metric metric) {
  constexpr const char* words[] = {"accuracy", "balanced accuracy", "kappa", "ROC AUC"};
  return words[static_cast<std::size_t>(metric)];
}

std::string score_text(double score, Metric metric) {
  return metric == Metric::kappa || metric == Metric::roc_auc ? decimals(score, 3) : percent(score);
}

std::string classifier_title(const std::string& kind) {
  static const std::map<std::string, std::string> titles = {{"lda", "LDA"},
                                                            {"svm-linear", "Linear SVM"},
                                                            {"svm-poly", "Polynomial SVM"},
                                                            {"svm-rbf", "RBF SVM"},
                                                            {"nb", "Naive Bayes"},
                                                            {"rf", "Random forest"},
                                                            {"logistic", "Logistic regression"},
                                                            {"mlp", "MLP"},
                                                            {"knn", "k-NN"},
                                                            {"gnb", "Gaussian naive Bayes"},
                                                            {"tree", "Decision tree"},
                                                            {"adaboost", "AdaBoost"},
                                                            {"xgboost", "XGBoost"},
                                                            {"subspace", "Random subspace"},
                                                            {"vote", "Vote"},
                                                            {"ranked-vote", "Ranked vote"},
                                                            {"multilevel-vote", "Multi-level vote"}};
  return titles.contains(kind) ? titles.at(kind) : kind;
}

std::string scheme_words(const analysis::Scheme& scheme) {
  return scheme.is_control() ? "whole trials"
                             : fmt::format("{:.4g} s every {:.4g} s", scheme.size, scheme.increment);
}

std::string increment_words(double increment) {
  return increment == 0 ? "without overlap" : fmt::format("every {:.4g} s", increment);
}

std::string too_few(std::size_t pairs, const std::string& noun, std::size_t tests) {
  const auto can_reach = [&](std::size_t count) {
    return statistics::least_wilcoxon_p(count) * static_cast<double>(tests) < significance_level;
  };
  if (can_reach(pairs)) return "";
  std::size_t needed = pairs + 1;
  while (!can_reach(needed)) ++needed;
  const std::string start =
      pairs < 2
          ? "A single " + noun + " is too few for a test."
          : fmt::format("{} are too few for significance: Wilcoxon’s two-sided p cannot go below {:.3g}.",
                        counted(pairs, noun), statistics::least_wilcoxon_p(pairs));
  return fmt::format("{} It takes at least {} to reach 0.05{}.", start, counted(needed, noun),
                     tests > 1 ? " after correcting for " + counted(tests, "test") : "");
}

void start_classifier_row(const std::string& kind, Table& table) {
  table.start_row();
  table.add("classifier", "Classifier", {classifier_title(kind), kind});
}

Describer::Describer(const analysis::Digest& digest) : digest_(digest) {
  if (digest.series().empty()) return;
  const Cells& first = digest.series()[0].block->cells;
  for (const auto& [column, cell] : first) constant_.insert(column);
  for (const analysis::Series& series : digest.series()) {
    std::erase_if(constant_, [&](const std::string& column) {
      return cell_in(series.block->cells, column) != first.at(column);
    });
  }
}

std::string Describer::windows(const Cells& cells) {
  return scheme_words({parse_number(cell_in(cells, "window")).value_or(0),
                       parse_number(cell_in(cells, "increment")).value_or(0)});
}

std::string Describer::settings(const Cells& cells) const {
  static const std::set<std::string> shown_elsewhere = {"band_low", "band_high", "subset",
                                                        "window",   "increment", "classifier"};
  std::string text;
  if ((!constant_.contains("band_low") || !constant_.contains("band_high")) &&
      !cell_in(cells, "band_low").empty())
    text = fmt::format("{}–{} Hz", cell_in(cells, "band_low"), cell_in(cells, "band_high"));
  for (const std::string& column : digest_.header().columns) {
    if (shown_elsewhere.contains(column) || constant_.contains(column) || cell_in(cells, column).empty())
      continue;
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", column, brief(cells.at(column)));
  }
  return text.empty() ? "defaults" : text;
}

std::string Describer::sentence(const Cells& cells) const {
  static const std::map<std::string, std::string> fusions = {
      {"mean", "the mean score over"}, {"join", "features joined across"}, {"stack", "a stack of"}};
  const auto fusion = fusions.find(cell_in(cells, "rule"));
  const std::string fused = (fusion == fusions.end() ? "a vote among" : fusion->second) + " windows of ";
  return fmt::format("{} ({}) on channel subset {}, with {}{}",
                     classifier_title(cell_in(cells, "classifier")), settings(cells),
                     cell_in(cells, "subset"), cell_in(cells, "window") == "0" ? "" : fused, windows(cells));
}

std::string Describer::list(const Cells& cells) const {
  return fmt::format("{}, {}, {}, {}", classifier_title(cell_in(cells, "classifier")),
                     cell_in(cells, "subset"), windows(cells), settings(cells));
}

void Describer::add_columns(const Cells& cells, Table& table, bool shows_classifier) const {
  for (const std::string& column : digest_.header().columns)
    table.add(column, "", text_cell(cell_in(cells, column)));
  const auto add = [&](const std::string& heading, const std::string& text) {
    table.add("", heading, text_cell(cells.empty() ? "–" : text));
  };
  if (shows_classifier) add("Classifier", classifier_title(cell_in(cells, "classifier")));
  if (digest_.subsets().size() > 1) add("Subset", cell_in(cells, "subset"));
  if (digest_.schemes().size() > 1) add("Windows", windows(cells));
  add("Settings", settings(cells));
}

}  // namespace eegsweep::page
