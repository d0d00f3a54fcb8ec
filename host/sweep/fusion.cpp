#include "host/sweep/fusion.hpp"

#include <algorithm>

#include "host/classifiers/grid.hpp"

namespace eegsweep {
namespace {

bool stacks(const Settings& fusion) { return fusion.text("rule") == "stack"; }

auto with_stacker(const char* name) {
  return [name](const Settings& fusion) { return stacks(fusion) && fusion.text("stacker") == name; };
}

}  // namespace

const Parameters& fusion_parameters() {
  // The choices of `tie` are in the order of kernels::TieRule.
  static const Parameters parameters = {
      {.name = "rule", .choices = {"majority", "mean", "join", "stack"}},
      {.name = "tie",
       .choices = {"score", "first", "abstain"},
       .applies = [](const Settings& fusion) { return fusion.text("rule") == "majority"; }},
      {.name = "stack_folds", .fallback = 3, .bounds = {2, 100, true}, .applies = stacks},
      {.name = "stacker", .choices = {"logistic", "network"}, .applies = stacks},
      {.name = "stack_c", .fallback = 1, .bounds = {1e-30, 1e30}, .applies = with_stacker("logistic")},
      {.name = "stack_units", .fallback = 16, .bounds = {1, 1000, true}, .applies = with_stacker("network")}};
  return parameters;
}

Arrangement arrangement_of(const Settings& fusion) {
  if (stacks(fusion)) return {Arrangement::stacked, fusion.count("stack_folds")};
  return {fusion.text("rule") == "join" ? Arrangement::joined : Arrangement::windows};
}

std::vector<std::vector<std::size_t>> group_fusions(std::span<const Settings> fusions) {
  std::vector<Arrangement> arrangements;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t index = 0; index < fusions.size(); ++index) {
    const Arrangement own = arrangement_of(fusions[index]);
    const auto group = static_cast<std::size_t>(std::ranges::find(arrangements, own) - arrangements.begin());
    if (group == groups.size()) {
      arrangements.push_back(own);
      groups.emplace_back();
    }
    groups[group].push_back(index);
  }
  return groups;
}

kernels::TieRule vote_rule(const Settings& fusion) {
  return fusion.text("rule") == "mean" ? kernels::TieRule::mean
                                       : static_cast<kernels::TieRule>(fusion.count("tie"));
}

Stacker stacker_of(const Settings& fusion) {
  if (fusion.text("stacker") == "logistic") {
    const ClassifierKind& kind = classifier_named("logistic");
    return {&kind, point_with(kind, {{"c", fusion["stack_c"]}})};
  }
  const ClassifierKind& kind = classifier_named("mlp");
  return {&kind, point_with(kind, {{"layers", 1}, {"units", fusion["stack_units"]}})};
}

std::string fusion_key(const Settings& fusion) {
  return fusion.text("rule") + ' ' + fusion.text("tie") + fusion.changes(2);
}

}  // namespace eegsweep
