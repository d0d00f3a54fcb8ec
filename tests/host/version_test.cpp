#include "host/support/version.hpp"

#include <gmock/gmock.h>

namespace eegsweep {
namespace {

TEST(Version, HasThreeNumbers) {
  EXPECT_THAT(std::string(version()), ::testing::MatchesRegex("[0-9]+\\.[0-9]+\\.[0-9]+"));
}

}  // namespace
}  // namespace eegsweep
