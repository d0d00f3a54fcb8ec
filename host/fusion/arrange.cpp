#include "host/fusion/arrange.hpp"

#include <algorithm>
#include <iterator>

#include "host/features/transforms.hpp"
#include "host/support/threads.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;
using kernels::Problem;
using ViewFeatures = std::vector<std::unique_ptr<FoldFeatures>>;

Matrix stacked_rows(std::span<const Problem> windows, Matrix Problem::*member) {
  std::size_t features = 0;
  for (const Problem& window : windows) features += (window.*member).rows();
  Matrix all(features, (windows[0].*member).columns());
  double* next = all.data();
  for (const Problem& window : windows)
    next = std::copy_n((window.*member).data(), (window.*member).rows() * all.stride(), next);
  return all;
}

// The first failure stands.
void attempt(std::string& failure, const std::function<void()>& work) {
  try {
    if (failure.empty()) work();
  } catch (const kernels::Unsolvable& error) {
    failure = error.what();
  }
}

class Arranging {
 public:
  Arranging(const Extraction& extraction, std::span<const std::unique_ptr<Extractor>> extractors,
            const std::function<void()>& check, std::vector<Folds>& all)
      : extraction_(extraction), extractors_(extractors), check_(check), all_(all) {}

  void add_problems(const Partition& partition) {
    const ViewFeatures views = fit(partition);
    for_each_setting([&](const Settings& settings, Folds& folds) {
      const std::size_t first = folds.problems.size();
      folds.problems.resize(first + partition.folds);
      parallel_for(partition.folds,
                   [&](std::size_t fold) { folds.problems[first + fold] = problem(views, fold, settings); });
    });
  }

  void add_stacks(const Partition& partition, std::size_t inner_folds) {
    const ViewFeatures outer = fit(partition);
    for (std::size_t fold = 0; fold < partition.folds; ++fold) {
      const Partition inner = stack_partition(partition, fold, inner_folds);
      const ViewFeatures views = fit(inner);
      for_each_setting([&](const Settings& settings, Folds& folds) {
        StackFold& stack = folds.stacks.emplace_back(StackFold{inner.folds});
        stack.problems.resize(views.size() * (inner.folds + 1));
        parallel_for(stack.problems.size(), [&](std::size_t index) {
          const std::size_t window = index / (inner.folds + 1), own = index % (inner.folds + 1);
          stack.problems[index] = own < inner.folds ? problem({&views[window], 1}, own, settings)
                                                    : problem({&outer[window], 1}, fold, settings);
        });
        for (std::size_t own = 0; own < inner.folds; ++own) {
          for (const Partition::Trial& trial : inner.trials) {
            if (trial.fold == own) stack.labels.push_back(trial.label);
          }
        }
      });
    }
  }

 private:
  ViewFeatures fit(const Partition& partition) const {
    ViewFeatures views(extractors_.size());
    parallel_for(views.size(), [&](std::size_t view) {
      check_();
      views[view] = extractors_[view]->fit(partition);
    });
    return views;
  }

  void for_each_setting(const std::function<void(const Settings&, Folds&)>& work) {
    for (std::size_t index = 0; index < all_.size(); ++index)
      attempt(all_[index].failure, [&] { work(extraction_.wanted[index], all_[index]); });
  }

  Problem problem(std::span<const std::unique_ptr<FoldFeatures>> views, std::size_t fold,
                  const Settings& settings) const {
    check_();
    const auto timer = extraction_.times.measure("features");
    std::vector<Problem> parts;
    for (const auto& view : views) parts.push_back(view->problem(fold, settings));
    Problem whole = parts.size() == 1 ? std::move(parts[0]) : joined_problem(parts);
    transform_problem(whole, settings);
    return whole;
  }

  const Extraction& extraction_;
  std::span<const std::unique_ptr<Extractor>> extractors_;
  const std::function<void()>& check_;
  std::vector<Folds>& all_;
};

}  // namespace

WindowedTrials one_window(WindowedTrials trials, std::size_t window) {
  trials.windows.starts = {trials.windows.starts[window]};
  return trials;
}

Problem joined_problem(std::span<const Problem> windows) {
  Problem joined = windows[0];
  joined.train = stacked_rows(windows, &Problem::train);
  joined.test = stacked_rows(windows, &Problem::test);
  for (const Problem& window : windows.subspan(1)) {
    const auto first = static_cast<int>(joined.origins.size());
    for (kernels::Origin origin : window.origins) {
      if (origin.partner >= 0) origin.partner += first;
      joined.origins.push_back(origin);
    }
  }
  return joined;
}

Partition stack_partition(const Partition& outer, std::size_t fold, std::size_t folds) {
  Partition inner{outer.classes, 0, outer.trials};
  std::vector<std::size_t> members, counts(outer.classes);
  for (std::size_t trial = 0; trial < inner.trials.size(); ++trial) {
    inner.trials[trial].fold = Partition::none;
    if (!outer.trains(fold, trial)) continue;
    members.push_back(trial);
    ++counts[inner.trials[trial].label];
  }
  if (std::ranges::min(counts) < 2)
    throw kernels::Unsolvable("stacking needs at least 2 training trials of each class");
  deal_classes(inner, members, std::min(folds, std::ranges::max(counts)), std::nullopt);
  for (std::size_t own = 0; own < inner.folds; ++own) {
    if (!outer.class_weights.empty()) inner.class_weights.push_back(outer.class_weights[fold]);
    for (std::size_t trial = 0; trial < inner.trials.size(); ++trial) {
      if (!outer.trains(fold, trial)) inner.withhold(own, trial);
    }
  }
  return inner;
}

Arranger::Arranger(const Extraction& extraction, bool by_window, PrepareFeatures prepare)
    : extraction_(extraction) {
  if (!prepare) prepare = kind_of(extraction.wanted[0]).prepare;
  const WindowedTrials& trials = extraction.trials;
  for (std::size_t view = 0; view < (by_window ? trials.windows.starts.size() : 1); ++view)
    views_.push_back(by_window ? one_window(trials, view) : trials);
  extractors_.resize(views_.size());
  attempt(failure_, [&] {
    parallel_for(views_.size(), [&](std::size_t view) {
      extractors_[view] = prepare({views_[view], extraction.wanted, extraction.is_shared, extraction.times});
    });
  });
}

std::vector<Folds> Arranger::arrange(const std::shared_ptr<const Partitions>& partitions,
                                     const Arrangement& arrangement,
                                     const std::function<void()>& check) const {
  std::vector<Folds> all(extraction_.wanted.size(), {partitions});
  std::string failure = failure_;
  attempt(failure, [&] {
    Arranging arranging(extraction_, extractors_, check, all);
    for (const Partition& partition : *partitions) {
      if (arrangement.kind == Arrangement::stacked) {
        arranging.add_stacks(partition, arrangement.folds);
      } else {
        arranging.add_problems(partition);
      }
    }
  });
  for (Folds& folds : all) {
    if (folds.failure.empty()) folds.failure = failure;
  }
  return all;
}

}  // namespace eegsweep
