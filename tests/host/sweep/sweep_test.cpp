#include <gmock/gmock.h>

#include "host/plan/stages.hpp"
#include "host/sweep/sweep.hpp"
#include "tests/support/files.hpp"

namespace eegsweep {
namespace {

using Values = std::vector<double>;
using ::testing::ElementsAre;

class SweepFile : public ::testing::Test {
 protected:
  Sweep read(const std::string& text) const {
    const std::vector files = {folder_.write("base/first.toml", R"(
        data = [{ files = "*.edf", classes = { b = 1, a = ["T1", 2.0] } }]
        trials = { span = [0, 2] }
        classifier = [{ kind = "lda" }]
        cv = { scheme = "interleaved", folds = 5 })"),
                               folder_.write("second.toml", text)};
    return read_sweep(files);
  }

  Values values_of(const std::string& delta) const {
    return read("[[classifier]]\nkind = 'lda'\ndelta = " + delta).grids[0].entries[0][1];
  }

  testing::ScratchFolder folder_;
};

TEST_F(SweepFile, FillsInDefaults) {
  const Sweep sweep = read("");
  EXPECT_THAT(sweep.classes, ElementsAre("a", "b"));
  EXPECT_THAT(sweep.data[0].classes.at("a").value, ElementsAre("T1", "2"));
  EXPECT_EQ(sweep.data[0].root, folder_ / "base");
  EXPECT_EQ(sweep.filters[0].band.high, 32);
  EXPECT_EQ(sweep.subsets[0].name, "all");
  EXPECT_TRUE(sweep.schemes[0].is_control());
  EXPECT_EQ(configuration_count(sweep), 1);
}

TEST_F(SweepFile, ALaterKeyWinsAndALaterListReplaces) {
  const Sweep sweep = read("[cv]\nfolds = 3\n[[classifier]]\nkind = 'nb'");
  EXPECT_EQ(sweep.cv.folds.value, 3);
  EXPECT_EQ(sweep.cv.scheme, FoldScheme::interleaved);
  ASSERT_EQ(sweep.grids.size(), 1);
  EXPECT_EQ(sweep.grids[0].kind->name, "nb");
}

TEST_F(SweepFile, ExpandsRangesToTheDecimalsMeant) {
  EXPECT_EQ(values_of("{ range = [0, 0.3], step = 0.1 }"), (Values{0, 0.1, 0.2, 0.3}));
  EXPECT_EQ(values_of("{ range = [20, 70], step = 20 }"), (Values{20, 40, 60}));
  EXPECT_EQ(values_of("{ range = [1e-9, 3e-9], step = 1e-9 }"), (Values{1e-9, 2e-9, 3e-9}));
  EXPECT_EQ(values_of("[0, 1, { pow2 = [-1, 1] }]"), (Values{0, 1, 0.5, 2}));
  const Values widths = values_of("{ pow10 = [-1, 1], step = 0.02 }");
  ASSERT_EQ(widths.size(), 101);
  EXPECT_EQ(widths[50], 1);
}

TEST_F(SweepFile, JoinsEntriesOfOneKindWithoutRepeats) {
  const Sweep sweep =
      read("classifier = [{ kind = 'svm-rbf', c = [1, 2] }, { kind = 'svm-rbf', c = 2, scale = [1, 4] }]");
  ASSERT_EQ(sweep.grids.size(), 1);
  EXPECT_EQ(sweep.grids[0].points.size(), 3);
}

TEST_F(SweepFile, TheResolvedSweepReadsBackAsItself) {
  for (const char* text : {"", "windows = { size = [1, 2], control = false }", R"(
      seed = 7
      filter = { band = [[8, 12], [8, 30]], order = [3, 4] }
      channels = { subsets = ["C", "mine"], exclude = ["Cz"], custom = { mine = ["a", "b"] } }
      windows = { size = [0.5, 1], increment = [0.1, 0.25] }
      fusion = { tie = ["abstain", "first"] }
      search = { strategy = "two-stage" }
      classifier = [{ kind = "nb", kernel = "box", width = { pow10 = [-1, 0], step = 0.1 } }])"}) {
    const Sweep sweep = read(text);
    const std::vector again = {folder_.write("resolved.toml", resolved_toml(sweep))};
    EXPECT_EQ(resolved_toml(read_sweep(again)), resolved_toml(sweep));
    EXPECT_EQ(configuration_count(read_sweep(again)), configuration_count(sweep));
  }
}

TEST_F(SweepFile, TheResolvedSweepKeepsWhatDataEntriesSay) {
  const Sweep sweep = read(R"([[data]]
      files = "*.npz"
      classes = { a = 1, b = 2 }
      events = "*.tsv"
      event_column = "hand"
      trigger = "STI"
      rate = 250
      channel_names = ["C3", 4]
      unit = "µV"
      time_zero = 0.5
      variable = "x"
      axes = ["samples", "channels"]
      labels_variable = "y"
      onsets_variable = "z")");
  const std::vector again = {folder_.write("other/resolved.toml", resolved_toml(sweep))};
  const DataEntry entry = read_sweep(again).data[0];
  const io::ReadOptions& options = entry.options;
  EXPECT_EQ(entry.events.value, folder_ / "*.tsv");
  EXPECT_EQ(options.rate, 250);
  EXPECT_EQ(options.time_zero, 0.5);
  EXPECT_THAT(options.channel_names, ElementsAre("C3", "4"));
  EXPECT_THAT(options.axes, ElementsAre("samples", "channels"));
  EXPECT_THAT((Names{options.event_column, options.trigger, options.unit, options.variable,
                     options.labels_variable, options.onsets_variable}),
              ElementsAre("hand", "STI", "uV", "x", "y", "z"));
}

TEST_F(SweepFile, AllowsAHundredMillionConfigurations) {
  EXPECT_EQ(configuration_count(read(R"(
      windows = { size = { range = [1, 100] }, increment = { range = [1, 100] }, control = false }
      classifier = [{ kind = "svm-rbf", c = { range = [1, 100] }, scale = { range = [1, 100] } }])")),
            100'000'000);
}

TEST_F(SweepFile, CountsNoNestingInTextsAndComments) {
  const std::string deep = std::string(40, '[') + std::string(40, '.');
  const Sweep sweep =
      read("# " + deep + "\nchannels.exclude = ['" + deep + "', \"\\\"" + deep + "\", '''a'" + deep + "''']");
  EXPECT_THAT(sweep.excluded.value, ElementsAre(deep, '"' + deep, "a'" + deep));
}

TEST(ShippedSweeps, HaveThePapersSizes) {
  const auto configurations = [](const std::string& method, const std::string& data) {
    const std::vector<std::filesystem::path> files = {"sweeps/" + method + ".toml",
                                                      "sweeps/data/" + data + ".toml"};
    return configuration_count(read_sweep(files));
  };
  EXPECT_EQ(configurations("msmv-full", "bci3-iva"), 379'940);
  EXPECT_EQ(configurations("msmv", "physionet-left-right"), 5 * (3454 + 21 * 6));
  EXPECT_EQ(configurations("msmv", "cichocki"), 3454 + 21 * 6);
}

}  // namespace
}  // namespace eegsweep
