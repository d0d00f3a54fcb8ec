#include "host/report/plan_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/report/text_table.hpp"
#include "host/support/text.hpp"
#include "host/validation/schemes.hpp"

namespace eegsweep {
namespace {

std::string trials_text(const Study& study) {
  const Names& classes = study.sweep.classes;
  std::vector<TextRow> rows = {{"subject", "files", "Hz", "channels", "samples", "trials"}};
  rows[0].insert(rows[0].end(), classes.begin(), classes.end());
  for (const Subject& subject : study.subjects) {
    TextRow& row =
        rows.emplace_back(TextRow{subject.name, grouped_digits(subject.files.size()),
                                  fmt::format("{:g}", subject.rate), grouped_digits(subject.channels.size()),
                                  grouped_digits(subject.samples), grouped_digits(subject.trials.size())});
    for (const std::size_t count : subject.class_counts(classes.size())) row.push_back(grouped_digits(count));
  }
  return text_table(rows);
}

// "csp, tangent (5 settings)": the values of the first parameter, which names the method.
std::string settings_text(std::span<const Settings> all) {
  const ParameterValues axes = axes_of(all);
  Names methods;
  for (const double value : axes[0]) methods.push_back(parameter_text(all[0].parameters()[0], value));
  return listed(methods) +
         (all.size() > methods.size() ? fmt::format(" ({})", counted(all.size(), "setting")) : "");
}

std::string search_text(const Sweep& sweep) {
  const Validation& cv = sweep.cv;
  Names subsets, grids;
  for (const Subset& subset : sweep.subsets) subsets.push_back(subset.name);
  for (const Grid& grid : sweep.grids)
    grids.push_back(fmt::format("{} {}", grid.kind->name, grouped_digits(grid.points.size())));
  const std::string budget = sweep.budget == 0
                                 ? ""
                                 : fmt::format(" on {} of {}", grouped_digits(tried_count(sweep)),
                                               counted(whole_grid_count(sweep), "configuration"));
  const std::size_t controls = sweep.schemes[0].is_control() ? 1 : 0;
  return text_table(
      {{"filters", grouped_digits(sweep.filters.size())},
       {"subsets", listed(subsets)},
       {"windows",
        counted(sweep.schemes.size() - controls, "scheme") + (controls == 1 ? " and the control" : "")},
       {"features", settings_text(sweep.features)},
       {"grid points", listed(grids)},
       {"fusion", settings_text(sweep.fusions)},
       {"folds", cv.deals_classes() && cv.repeats == 1
                     ? fmt::format("{}, {}", cv.folds.value, name_of(cv.scheme))
                     : validation_text(cv)},
       {"nested", cv.inner_folds.value > 0 ? counted(cv.inner_folds.value, "inner fold") : "off"},
       {"permutations", cv.permutations > 0 ? grouped_digits(cv.permutations) : "off"},
       {"search", fmt::format("{}{}, by {}", name_of(sweep.strategy), budget, name_of(sweep.metric))}});
}

}  // namespace

std::string plan_text(const Study& study, const Resources& resources) {
  const Estimate cost = estimate(study, resources);
  const std::size_t configurations = configuration_count(study.sweep);
  return fmt::format(
      "Data\n{}\nSweep\n{}\n{} x {} = {}\nEstimated time: {} on {} (rough: it depends on the data and the "
      "machine)\n"
      "Estimated memory: {} of a budget of {}\n",
      trials_text(study), search_text(study.sweep), counted(study.subjects.size(), "subject"),
      counted(configurations, "configuration"), counted(configurations * study.subjects.size(), "row"),
      readable_duration(cost.seconds), counted(resources.threads, "thread"), readable_bytes(cost.bytes),
      readable_bytes(resources.memory));
}

}  // namespace eegsweep
