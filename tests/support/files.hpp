#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <string_view>

namespace eegsweep::testing {

// A new folder that is removed with this object.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
  std::filesystem::path write(const std::filesystem::path& name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& file);

// Real recordings and expected results: $EEGSWEEP_SHARED, else "shared" beside the checkout.
std::filesystem::path shared_folder();

// Skips without the shared folder, or fails where $EEGSWEEP_REQUIRE_SHARED is set.
class SharedDataTest : public ::testing::Test {
 protected:
  void SetUp() override;
};

// True where $EEGSWEEP_LONG_TESTS is set: tests then add their big cases.
bool long_mode();

}  // namespace eegsweep::testing
