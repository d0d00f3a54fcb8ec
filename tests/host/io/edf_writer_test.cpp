#include "host/io/edf_writer.hpp"

#include <cmath>

#include "kernels/random.hpp"
#include "tests/host/io/checks.hpp"

namespace eegsweep::testing {
namespace {

io::ContinuousSignals signals_at(double rate) {
  io::ContinuousSignals signals{rate, {"C3", "flat"}, kernels::Matrix(2, 300)};
  kernels::Random random(1);
  for (double& value : signals.values.row(0)) value = 200 * random.uniform() - 100;
  signals.events = {{0, -0.5, "before"}, {0, 1.25, "é"}, {0, 1.25, "twin"}, {0, 99, "after"}};
  return signals;
}

TEST(EdfWriter, IsReadBackWithinHalfAStep) {
  const ScratchFolder folder;
  for (const auto& [rate, samples] : {std::pair(100.0, 300), {128, 384}, {62.5, 375}}) {
    const io::ContinuousSignals signals = signals_at(rate);
    io::write_edf(folder / "new/a.edf", signals);
    const auto recording = io::open_recording(folder / "new/a.edf");
    EXPECT_EQ(recording->info().rate, rate);
    EXPECT_EQ(recording->info().channels, signals.channels);
    EXPECT_EQ(cues_of(recording->info()),
              (Cues{{-0.5, "before"}, {1.25, "é"}, {1.25, "twin"}, {99, "after"}}));
    EXPECT_THAT(recording->info().warnings, ::testing::IsEmpty());
    for (const std::size_t row : {0, 1}) {
      std::vector<double> expected = row_of(signals.values, row);
      expected.resize(samples);
      EXPECT_THAT(row_of(read_all(*recording), row),
                  ::testing::Pointwise(::testing::DoubleNear(50.0 / 32767), expected));
    }
  }
}

TEST(EdfWriter, RefusesWhatEdfCannotHold) {
  const ScratchFolder folder;
  std::vector<io::ContinuousSignals> cases(6, signals_at(100));
  cases[0].values(0, 7) = std::nan("");
  cases[1].channels[0] = "a name of 17 byte";
  cases[2].channels.pop_back();
  cases[3].rate = 0;
  cases[4].rate = std::sqrt(2.0);
  cases[5].events[0].code = "";
  for (const auto& signals : cases)
    EXPECT_THROW(io::write_edf(folder / "a.edf", signals), std::invalid_argument);
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace eegsweep::testing
