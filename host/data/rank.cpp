#include "host/data/rank.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/signal/resampler.hpp"
#include "host/signal/zero_phase_filter.hpp"
#include "host/support/text.hpp"
#include "kernels/cpu/csp_batch.hpp"
#include "kernels/cpu/scatter.hpp"

namespace eegsweep {
namespace {

// A band holds only a share of a trial's degrees of freedom.
constexpr std::size_t samples_per_channel = 16;

std::size_t sample_size(const Subject& subject) {
  return std::min(subject.trials.size(), samples_per_channel * subject.channels.size() / subject.samples + 1);
}

class SubsetScatters {
 public:
  SubsetScatters(const Sweep& sweep, const Subject& subject)
      : subject_(subject), filter_(sweep.filters[0], subject.rate) {
    for (const auto& members : subject.subsets) sums_.push_back({{members.size(), members.size()}});
  }

  void add(const Trial& trial, kernels::Matrix stored) {
    const double rate = subject_.files[trial.file].info.rate;
    const Resampler& resample =
        resamplers_.try_emplace(rate, rate, subject_.rate, subject_.samples).first->second;
    const kernels::Matrix signals = filter_(resample(std::move(stored)));
    for (std::size_t subset = 0; subset < sums_.size(); ++subset) {
      Sum& sum = sums_[subset];
      double inverse_trace = 0;
      if (!kernels::cpu::add_window_scatter(signals, subject_.subsets[subset], {{0}, subject_.samples},
                                            sum.scatter, &inverse_trace))
        continue;
      sum.rounding += trial.rounding * static_cast<double>(subject_.samples) * inverse_trace;
    }
  }

  // A clause for each subset that lacks full rank.
  Names deficient(const Sweep& sweep) const {
    Names subsets;
    for (std::size_t subset = 0; subset < sums_.size(); ++subset) {
      const auto& [scatter, rounding] = sums_[subset];
      const std::size_t rank = kernels::cpu::csp_rank(scatter, rounding);
      if (rank == scatter.rows()) continue;
      subsets.push_back(fmt::format("subset {} has rank {} with {} channels", sweep.subsets[subset].name,
                                    rank, scatter.rows()));
    }
    return subsets;
  }

 private:
  struct Sum {
    kernels::Matrix scatter;
    double rounding = 0;
  };

  const Subject& subject_;
  ZeroPhaseFilter filter_;
  std::map<double, Resampler> resamplers_;  // by the rate that they take
  std::vector<Sum> sums_;
};

}  // namespace

RankCheck::RankCheck(const Sweep& sweep, const Subject& subject) : sweep_(sweep), subject_(subject) {
  for (const Trial& trial : std::span(subject.trials).first(sample_size(subject)))
    sample_.emplace_back(trial, kernels::Matrix());
}

std::size_t RankCheck::bytes(const Subject& subject) {
  const std::size_t channels = subject.channels.size();
  return sizeof(double) * channels *
         ((sample_size(subject) + 2) * subject.samples + (subject.subsets.size() + 2) * channels);
}

void RankCheck::offer(std::size_t trial, kernels::Matrix signals) {
  if (trial < sample_.size()) sample_[trial].second = std::move(signals);
}

void RankCheck::add_notes(Names& notes) {
  if (subject_.trials.empty()) return;
  SubsetScatters few(sweep_, subject_);
  for (auto& [offered, signals] : sample_) {
    const auto kept = std::ranges::find(subject_.trials, offered.place(), &Trial::place);
    if (kept != subject_.trials.end()) few.add(*kept, std::move(signals));
  }
  if (few.deficient(sweep_).empty()) return;

  SubsetScatters all(sweep_, subject_);
  for (std::size_t file = 0; file < subject_.files.size(); ++file) {
    read_stored_trials(subject_, file, [&](std::size_t trial, kernels::Matrix stored) {
      all.add(subject_.trials[trial], std::move(stored));
    });
  }
  const Names subsets = all.deficient(sweep_);
  if (subsets.empty()) return;
  notes.push_back(
      fmt::format("{}. CSP works within the rank. An average reference, removed components, and bridged or "
                  "interpolated channels lower it.",
                  listed(subsets)));
}

}  // namespace eegsweep
