#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <stdexcept>
#include <thread>

#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

// It would wait for ever with fewer threads than were asked for.
TEST(Threads, CanOutnumberTheCores) {
  const std::size_t threads = available_threads() + 3;
  std::latch together(static_cast<std::ptrdiff_t>(threads));
  with_threads(threads, [&] { parallel_for(threads, [&](std::size_t) { together.arrive_and_wait(); }); });
  EXPECT_TRUE(together.try_wait());
}

TEST(Threads, TheLowestIndexsErrorWins) {
  const auto body = [](std::size_t index) {
    if (index == 3) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (index >= 3) throw std::runtime_error(std::to_string(index));
  };
  try {
    with_threads(4, [&] { parallel_for(100, body); });
    FAIL();
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "3");
  }
}

}  // namespace
}  // namespace eegsweep
