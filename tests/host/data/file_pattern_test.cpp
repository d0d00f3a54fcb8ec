#include "host/data/file_pattern.hpp"
#include "tests/support/files.hpp"

namespace eegsweep {
namespace {

// Each match as "name subject run".
Names matches(const Names& files, const std::string& pattern) {
  const testing::ScratchFolder folder;
  const auto root = folder / "a {run} *é";  // the root is never a pattern
  for (const std::string& file : files) folder.write(root / file, "");
  Names found;
  for (FileMatch match : match_files(root, {pattern})) {
    found.push_back(match.path.filename().string() + ' ' + match.placeholders["subject"] + ' ' +
                    match.placeholders["run"]);
  }
  return found;
}

TEST(FilePattern, SortsByPathAndFillsPlaceholders) {
  EXPECT_EQ(matches({"S2/S2R04.edf", "S1/S1R10.edf", "S1/S1R04.edf", "S1/S1R04.edf.event", "notes"},
                    "{subject}/*R{run}.edf"),
            (Names{"S1R04.edf S1 04", "S1R10.edf S1 10", "S2R04.edf S2 04"}));
}

TEST(FilePattern, APlaceholderTakesTheShortestMatch) {
  EXPECT_EQ(matches({"SubA_6chan_2LR.mat"}, "Sub{subject}_*.mat"), Names{"SubA_6chan_2LR.mat A "});
  EXPECT_EQ(matches({"REST_R3.edf"}, "*R{run}.edf"), Names{"REST_R3.edf  3"});
}

TEST(FilePattern, ARepeatedPlaceholderMustAgree) {
  EXPECT_EQ(matches({"a_b/a_b_1.edf", "a_b/c_1.edf"}, "{subject}/{subject}_{run}.edf"),
            Names{"a_b_1.edf a_b 1"});
}

TEST(FilePattern, PassesOverHiddenFilesAndFolders) {
  EXPECT_EQ(matches({"._a.edf", "a.edf", "b.edf/inner.edf"}, "*.edf"), Names{"a.edf  "});
}

}  // namespace
}  // namespace eegsweep
