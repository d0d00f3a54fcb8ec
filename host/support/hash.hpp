#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace eegsweep {

// XXH3's 128 bits as 32 hex digits, as `xxhsum -H2` prints them.
std::string hash_text(std::string_view text);
std::string hash_file(const std::filesystem::path& file);

std::uint64_t seed_from_text(std::string_view text);

}  // namespace eegsweep
