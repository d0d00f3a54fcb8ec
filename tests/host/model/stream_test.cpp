// With a causal filter, a stream gives the bits of the offline pipeline, however it is cut into chunks.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "host/data/prepare.hpp"
#include "host/model/state.hpp"
#include "host/run/run.hpp"
#include "host/simulate/recordings.hpp"
#include "host/sweep/sweep_text.hpp"
#include "tests/support/files.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;
using Decisions = std::vector<std::string>;

// The shortest form of a double stands for its bits.
std::string text_of(const Decision& decision) {
  return fmt::format("at {}: window {} ({}), vote {} ({}), final {}", decision.end, decision.window.label,
                     fmt::join(decision.window.scores, " "), decision.vote.label,
                     fmt::join(decision.vote.scores, " "), decision.is_final);
}

class CausalModel {
 public:
  explicit CausalModel(const std::string& method)
      : study_(swept(method)), model_(Model::fit(folder_ / "out")) {
    const auto file = io::open_recording(folder_ / "S01.edf");
    montage_ = {file->info().channels, file->info().rate};
    std::vector<std::size_t> rows(montage_.channels.size());
    std::iota(rows.begin(), rows.end(), 0);
    samples_ = file->read(0, 0, file->info().samples, rows);
  }

  // From the trials as a sweep prepares them.
  Decisions offline() const {
    const Model::State& state = model_.state();
    const Subject& subject = study_.subjects[0];
    const auto read = [&] { return read_trials(subject); };
    StageTimes unused;
    const auto trials = prepare_trials(subject, study_.sweep.filters[0], read, unused);
    const auto& [starts, size] = state.windows;
    std::vector<Decision> decisions;
    for (std::size_t trial = 0; trial < trials.size(); ++trial) {
      std::deque<model::Evidence> evidence;
      for (const std::size_t start : starts) {
        Matrix window(subject.subsets[0].size(), size);
        for (std::size_t row = 0; row < window.rows(); ++row)
          std::copy_n(trials[trial].data(subject.subsets[0][row]) + start, size, window.data(row));
        evidence.push_back(state.pipeline.weigh(window, evidence.size()));
        decisions.push_back({subject.trials[trial].first_sample + start + size, evidence.back().alone,
                             state.pipeline.fuse(evidence), evidence.size() == starts.size()});
      }
    }
    std::ranges::stable_sort(decisions, {}, &Decision::end);
    Decisions texts;
    for (const Decision& decision : decisions) texts.push_back(text_of(decision));
    return texts;
  }

  Decisions streamed(std::size_t chunk, bool is_cued) const {
    Stream stream(model_, montage_, is_cued);
    Decisions texts;
    std::size_t next = 0;
    const auto push_until = [&](std::size_t end) {
      while (next < end) {
        const std::size_t count = std::min(chunk, end - next);
        std::vector<double> values;
        for (std::size_t row = 0; row < samples_.rows(); ++row)
          values.insert(values.end(), samples_.data(row) + next, samples_.data(row) + next + count);
        for (const Decision& decision : stream.push(values)) texts.push_back(text_of(decision));
        next += count;
      }
    };
    for (std::size_t trial = 0; is_cued && trial < study_.subjects[0].trials.size(); ++trial) {
      push_until(to_samples(study_.subjects[0].trials[trial].onset, montage_.rate));
      stream.cue();
    }
    push_until(samples_.columns());
    return texts;
  }

 private:
  Study swept(const std::string& method) const {
    simulate::write_simulated_edf({.subjects = 1, .trials = 12, .channels = 21}, folder_.path());
    const std::string base = R"(
      data = [{ files = "S01.edf", classes = { left = "left", right = "right" } }]
      trials.span = [0.5, 3.5]
      filter.causal = true
      channels.subsets = "C"
      windows.control = false
      classifier = [{ kind = "lda", gamma = 0.1 }]
      cv.folds = 2
      windows.size = 1)";
    const std::vector<SweepText> texts = {{folder_ / "base", base}, {folder_ / "method", method}};
    Study study = prepare_study(parse_sweep(texts), 1);
    run_study(study, folder_ / "out", {.memory = std::size_t{1} << 30});
    return study;
  }

  testing::ScratchFolder folder_;
  Study study_;
  Model model_;
  Montage montage_;
  Matrix samples_;
};

TEST(Streaming, GivesTheOfflineDecisionsInAnyChunks) {
  for (const char* method : {"windows.increment = 0.333", "windows.count = 4", "windows.size = 3",
                             "filter = { design = 'fir', notch = 40, smooth = 0.03, reference = 'average' }",
                             "trials.span = [-1.5, 5]",  // these begin before their cue, and overlap
                             "fusion.rule = 'join'", "fusion.rule = 'stack'"}) {
    SCOPED_TRACE(method);
    const CausalModel model(method);
    const Decisions offline = model.offline(), sliding = model.streamed(1'000'000, false);
    ASSERT_GE(offline.size(), 12);
    ASSERT_GE(sliding.size(), 12);
    for (const std::size_t chunk : {1, 37, 1'000'000})
      EXPECT_EQ(model.streamed(chunk, true), offline) << chunk;
    EXPECT_EQ(model.streamed(37, false), sliding);
  }
}

}  // namespace
}  // namespace eegsweep
