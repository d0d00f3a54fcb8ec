#include "host/model/state.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/data/channel_names.hpp"
#include "host/io/limits.hpp"
#include "host/signal/filter_design.hpp"
#include "host/support/text.hpp"
#include "host/sweep/sweep_text.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

model::Contents checked_contents(model::Contents contents) {
  const auto is_channel = [&](std::size_t row) { return row < contents.channels.size(); };
  if (contents.subset.empty() || !std::ranges::all_of(contents.subset, is_channel) ||
      !std::ranges::all_of(contents.reference, is_channel) ||
      !(contents.rate >= io::limits::lowest_rate && contents.rate <= io::limits::highest_rate))
    throw kernels::Misfitted("its channels or its rate are wrong");
  return contents;
}

}  // namespace

Model::State::State(model::Contents stored, std::string file_name)
    : contents(checked_contents(std::move(stored))),
      name(std::move(file_name)),
      sweep(parse_sweep(std::vector<SweepText>{{name, contents.sweep}}, "/")),
      samples(static_cast<std::size_t>(to_samples(sweep.end - sweep.start, contents.rate))),
      sampling(sampling_after(preprocessing(), contents.rate, samples)),
      windows(place_windows(sweep.schemes[0], sampling.rate, sampling.samples)),
      pipeline(contents.parts, sweep.features[0], *sweep.grids[0].kind, sweep.fusions[0],
               {sampling, contents.subset.size(), windows.size, sweep.classes.size()},
               windows.starts.size()) {}

std::vector<std::size_t> Model::State::match_channels(const Names& given, const std::string& owner) const {
  const ChannelNames names(given.empty() ? contents.channels : given);
  std::vector<std::size_t> places;
  Names lacking;
  for (const std::string& channel : contents.channels) {
    const auto place = names.find(channel);
    if (place) places.push_back(*place);
    if (!place) lacking.push_back(channel);
  }
  if (lacking.empty()) return places;
  throw InputError(
      owner, fmt::format("the model needs {} that it lacks or has twice: {}. It has: {}.",
                         counted(lacking.size(), "channel"), listed(lacking), listed(names.names(), 128)));
}

void Model::State::check_rate(double given, const std::string& owner) const {
  if (given == contents.rate) return;
  const bool can_lower = !is_causal(preprocessing());
  if (can_lower && given > contents.rate && given <= io::limits::highest_rate) return;
  throw InputError(owner, fmt::format("is sampled at {} Hz, and the model needs {} Hz{}.", given,
                                      contents.rate, can_lower ? " or more" : ", since it is causal"));
}

Prediction Model::State::decide(const kernels::Matrix& trial, std::span<const std::size_t> rows) const try {
  std::deque<model::Evidence> evidence;
  kernels::Matrix window(rows.size(), windows.size);
  for (const std::size_t start : windows.starts) {
    for (std::size_t row = 0; row < rows.size(); ++row)
      std::copy_n(trial.data(rows[row]) + start, windows.size, window.data(row));
    evidence.push_back(pipeline.weigh(window, evidence.size()));
  }
  return pipeline.fuse(evidence);
} catch (const kernels::Unsolvable&) {
  return {};
}

}  // namespace eegsweep
