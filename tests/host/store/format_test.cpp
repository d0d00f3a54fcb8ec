#include <gtest/gtest.h>

#include "host/store/format.hpp"
#include "kernels/random.hpp"

namespace eegsweep {
namespace {

using Bytes = std::vector<std::uint8_t>;

TEST(PackedLabels, HaveTheDocumentedLayout) {
  EXPECT_EQ(pack_labels(Bytes{1, 0, 2, 1, 1}, 2), (Bytes{0b01'10'00'01, 0b01}));
}

TEST(PackedLabels, ComeBackForAnyNumberOfClasses) {
  kernels::Random random(1);
  for (const std::uint32_t classes : {2, 3, 4, 7, 8, 100, 255}) {
    Bytes labels(45), back(45);
    for (auto& label : labels) label = static_cast<std::uint8_t>(random.below(classes + 1));
    ASSERT_TRUE(unpack_labels(pack_labels(labels, classes), classes, back));
    EXPECT_EQ(back, labels) << classes;
  }
}

TEST(PackedLabels, DamageIsNoticed) {
  Bytes labels(4);
  EXPECT_FALSE(unpack_labels(Bytes{0, 0}, 2, labels));
  EXPECT_FALSE(unpack_labels(Bytes{0b11}, 2, labels));
}

}  // namespace
}  // namespace eegsweep
