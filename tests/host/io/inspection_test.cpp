#include "host/io/inspection.hpp"

#include <nlohmann/json.hpp>

#include "host/io/edf_writer.hpp"
#include "tests/host/io/checks.hpp"
#include "tests/host/io/mat_files.hpp"

namespace eegsweep::testing {
namespace {

using nlohmann::json;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;

json inspected(const std::filesystem::path& file) { return json::parse(io::inspect_as_json(file)); }
double first_deviation(const json& found) { return found.at("channels").at(0).at("sd_uv"); }

TEST(Inspection, DescribesTrials) {
  const ScratchFolder folder;
  const auto file = save_mat(folder / "a.mat", CichockiFile{.labels = {1, std::nan(""), 1}}.variables());
  const json found = inspected(file);
  EXPECT_EQ(found.at("rate"), 250);
  EXPECT_EQ(found.at("samples"), 5);
  EXPECT_EQ(found.at("trials"), 3);
  EXPECT_EQ(found.at("events"), json({{"1", 2}}));
  EXPECT_EQ(found.at("unlabelled_events"), 1);
  EXPECT_EQ(found.at("channels").at(1).at("name"), "Cp4");
  EXPECT_NEAR(first_deviation(found), 2 * std::sqrt((15 * 15 - 1) / 12.0), 1e-12);  // of 0, 2, ..., 28

  const std::string text = io::inspect_as_text(file);
  for (const char* line :
       {"Rate +250 Hz", "Trials +3, each 0.02 s", "Cp4 +8.641", "withheld. +1", "no unit"}) {
    EXPECT_THAT(text, ContainsRegex(line));
  }
}

TEST(Inspection, LeavesNanOutAndIgnoresALargeOffset) {
  const ScratchFolder folder;
  auto variables = CichockiFile{.labels = {1}}.variables();
  const double nan = std::nan("");
  const std::vector<double> values{nan, nan, 1e12 - 3, nan, 1e12 + 3, nan};
  variables[0] = io::mat_array("EEGDATA", MAT_C_DOUBLE, {2, 3}, values.data());
  const json found = inspected(save_mat(folder / "a.mat", variables));
  EXPECT_EQ(first_deviation(found), 3);
  EXPECT_TRUE(found.at("channels").at(1).at("sd_uv").is_null());
  EXPECT_THAT(found.at("warnings").dump(), HasSubstr("C3 (1), Cp4 (3)"));
}

TEST(Inspection, CoversEveryBlockOfALongRecording) {
  const ScratchFolder folder;
  io::ContinuousSignals signals{1000, {"C3"}, kernels::Matrix(1, 400'000)};
  std::ranges::fill(signals.values.row(0).last(80'000), 10);
  io::write_edf(folder / "a.edf", signals);
  const json found = inspected(folder / "a.edf");
  EXPECT_NEAR(first_deviation(found), 4, 1e-9);
  EXPECT_FALSE(found.contains("trials"));
  EXPECT_EQ(found.at("events"), json::object());
}

TEST(Inspection, KeepsControlCharactersOffTheTerminal) {
  const ScratchFolder folder;
  const auto file = folder / "\x1b.edf";
  io::write_edf(file, {100, {"\x1b[2J"}, kernels::Matrix(1, 100), {{0, 0, "\a\x7f\x9b"}}});
  for (const std::string& text : {io::inspect_as_text(file), io::inspect_as_json(file)}) {
    EXPECT_EQ(text.find_first_of("\x1b\a\x7f\x9b"), std::string::npos);
  }
  EXPECT_THAT(io::inspect_as_text(file), HasSubstr("\\x1b[2J"));
  EXPECT_EQ(inspected(file).at("channels").at(0).at("name"), "\x1b[2J");
}

using RealInspection = SharedDataTest;

TEST_F(RealInspection, EdfSamplesMatchMne) {
  const json samples = json::parse(read_file(shared_folder() / "expected/formats.json"));
  int compared = 0;
  for (const auto& sample : samples.items()) {
    if (!sample.key().starts_with("edf/")) continue;
    SCOPED_TRACE(sample.key());
    const json found = inspected(shared_folder() / "data/formats" / sample.key());
    for (const char* key : {"rate", "samples", "events"}) EXPECT_EQ(found.at(key), sample.value().at(key));
    const double expected = sample.value().at("first_sd_uv");
    EXPECT_NEAR(first_deviation(found), expected, 5e-5 * expected);  // given to five digits
    ++compared;
  }
  EXPECT_GE(compared, 7);
}

}  // namespace
}  // namespace eegsweep::testing
