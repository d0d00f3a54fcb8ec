#include "host/simulate/recordings.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <csignal>

#include "host/simulate/subject.hpp"
#include "host/support/error.hpp"
#include "tests/host/io/checks.hpp"

namespace eegsweep::testing {
namespace {

using simulate::Limb;
using simulate::Simulation;
using ::testing::HasSubstr;

constexpr Simulation small{.subjects = 2, .trials = 10, .channels = 21};
constexpr std::array writers{simulate::write_simulated_edf, simulate::write_simulated_iva};

void expect_holds(io::Recording& recording, const io::RecordingInfo& info, const simulate::Subject& subject,
                  const char* right_hand, const char* other, double tolerance) {
  Cues expected;
  for (const simulate::Cue& cue : subject.cues) {
    expected.emplace_back(static_cast<double>(cue.sample) / 100,
                          cue.limb == Limb::right_hand ? right_hand : other);
  }
  EXPECT_EQ(cues_of(info), expected);
  EXPECT_THAT(info.warnings, ::testing::IsEmpty());
  EXPECT_EQ(info.channels.at(8), "C3");
  EXPECT_THAT(row_of(read_all(recording), 8),
              ::testing::Pointwise(::testing::DoubleNear(tolerance), row_of(subject.signals, 8)));
}

TEST(SimulatedRecordings, EdfHoldsTheSubject) {
  const ScratchFolder folder;
  simulate::write_simulated_edf(small, folder / "new");
  const auto recording = io::open_recording(folder / "new/S02.edf");
  const auto subject = simulate::simulate_subject(small, 1, {Limb::left_hand, Limb::right_hand});
  expect_holds(*recording, recording->info(), subject, "right", "left", 0.002);
}

TEST(SimulatedRecordings, IvaHoldsTheSubjectAndWithholdsLabels) {
  const ScratchFolder folder;
  simulate::write_simulated_iva({.subjects = 6, .trials = 10, .channels = 21}, folder.path());
  for (const std::string name : {"aa", "av", "aw", "ay", "s06"}) {
    EXPECT_TRUE(std::filesystem::exists(folder / ("data_set_IVa_" + name + ".mat"))) << name;
  }
  const auto recording = io::open_recording(folder / "data_set_IVa_al.mat");
  io::RecordingInfo info = recording->info();
  EXPECT_EQ(std::ranges::count(info.events, "", &io::Event::code), 2);
  io::apply_label_file(folder / "true_labels_al.mat", "al", info);
  const auto subject = simulate::simulate_subject(small, 1, {Limb::right_hand, Limb::foot});
  expect_holds(*recording, info, subject, "1", "2", 0.0500001);  // half a step
}

TEST(SimulatedRecordings, TheSeedDecidesTheBytes) {
  const ScratchFolder folder;
  Simulation reseeded = small;
  reseeded.seed = 2;
  for (const auto write : writers) {
    write(small, folder / "first");
    write(small, folder / "again");
    write(reseeded, folder / "other");
  }
  for (const char* name : {"S01.edf", "data_set_IVa_aa.mat"}) {
    const std::string bytes = read_file(folder / "first" / name);
    EXPECT_TRUE(bytes == read_file(folder / "again" / name));
    EXPECT_FALSE(bytes == read_file(folder / "other" / name));
  }
  EXPECT_FALSE(read_file(folder / "first/S01.edf") == read_file(folder / "first/S02.edf"));
  EXPECT_EQ(read_file(folder / "first/S01.edf").substr(168, 16), "01.01.8500.00.00");
  EXPECT_THAT(read_file(folder / "first/true_labels_aa.mat"), ::testing::Not(HasSubstr("Created")));
}

TEST(SimulatedRecordings, RefusesImpossibleSettings) {
  const ScratchFolder folder;
  for (const Simulation& simulation : {Simulation{.subjects = 0},
                                       {.trials = 1},
                                       {.trials = 1'000'000},
                                       {.channels = 20},
                                       {.channels = 129},
                                       {.rate = 10}}) {
    for (const auto write : writers) EXPECT_THROW(write(simulation, folder.path()), InputError);
  }
}

// Makes writes fail part of the way through, as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

TEST(SimulatedRecordings, AFailedWriteIsReportedAndLeavesNothing) {
  for (const auto write : writers) {
    const ScratchFolder folder;
    const auto fails = ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("cannot be written"));
    const auto write_limited = [&] {
      const FileSizeLimit limit(50'000);
      write(small, folder.path());
    };
    EXPECT_THAT(write_limited, fails);
    EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
    EXPECT_THAT([&] { write(small, folder.write("a file", "x")); }, fails);
  }
}

}  // namespace
}  // namespace eegsweep::testing
