#include "tests/support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace eegsweep::testing {

ScratchFolder::ScratchFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "eegsweep-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchFolder::write(const std::filesystem::path& name,
                                           std::string_view content) const {
  auto file = path_ / name;
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << content;
  return file;
}

std::string read_file(const std::filesystem::path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + file.string());
  std::ostringstream content;
  content << stream.rdbuf();
  return content.str();
}

std::filesystem::path shared_folder() {
  const char* given = std::getenv("EEGSWEEP_SHARED");
  return std::filesystem::absolute(given != nullptr ? given : "../shared");
}

void SharedDataTest::SetUp() {
  if (std::filesystem::is_directory(shared_folder() / "data")) return;
  if (std::getenv("EEGSWEEP_REQUIRE_SHARED") != nullptr) FAIL() << shared_folder() << " is missing";
  GTEST_SKIP() << shared_folder() << " is missing";
}

bool long_mode() { return std::getenv("EEGSWEEP_LONG_TESTS") != nullptr; }

}  // namespace eegsweep::testing
