#include <array>

#include "tests/host/io/checks.hpp"
#include "tests/host/io/mat_files.hpp"

namespace eegsweep::testing {
namespace {

using ::testing::HasSubstr;

class LabelFile : public ::testing::Test {
 protected:
  std::string apply(const std::vector<double>& labels, const char* variable = "true_y") {
    io::write_mat(file, std::array{io::mat_row(variable, labels)});
    return refusal(file, [&] { io::apply_label_file(file, "aa.mat", info); });
  }

  ScratchFolder folder;
  std::filesystem::path file = folder / "labels.mat";
  io::RecordingInfo info{.events = {{0, 1, ""}, {0, 2, "1"}, {0, 3, ""}}};
};

TEST_F(LabelFile, FillsWithheldLabels) {
  EXPECT_EQ(apply({2, 1, -1}), "(accepted)");
  EXPECT_EQ(cues_of(info), (Cues{{1, "2"}, {2, "1"}, {3, "-1"}}));
}

TEST_F(LabelFile, NanChangesNothing) {
  EXPECT_EQ(apply({2, std::nan(""), std::nan("")}), "(accepted)");
  EXPECT_EQ(cues_of(info), (Cues{{1, "2"}, {2, "1"}, {3, ""}}));
}

TEST_F(LabelFile, RefusesLabelsOfAnotherRecording) {
  EXPECT_EQ(apply({1, 1}), "true_y has 2 labels, but aa.mat has 3 cues");
  EXPECT_THAT(apply({1, 2, 1}), HasSubstr("gives cue 2 the label 2, but aa.mat gives it 1"));
  EXPECT_EQ(info.events[0].code, "");
}

TEST_F(LabelFile, RefusesOtherFiles) {
  EXPECT_THAT(apply({1, 1, 1}, "y"), HasSubstr("true_y is missing; the file holds y (1 x 3)"));
  folder.write("labels.mat", "1\n1\n1\n");
  EXPECT_THAT(refusal(file, [&] { io::apply_label_file(file, "aa.mat", info); }),
              HasSubstr("not a MAT file"));
}

TEST_F(LabelFile, IsNotARecording) {
  apply({1, 1, 1});
  EXPECT_THAT(refusal(file), HasSubstr("a label file"));
}

}  // namespace
}  // namespace eegsweep::testing
