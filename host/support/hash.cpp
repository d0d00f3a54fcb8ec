#include "host/support/hash.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <cerrno>
#include <fstream>
#include <memory>
#include <system_error>
#include <vector>

#include "host/support/error.hpp"

namespace eegsweep {
namespace {

std::string hex_digits(XXH128_hash_t hash) { return fmt::format("{:016x}{:016x}", hash.high64, hash.low64); }

}  // namespace

std::string hash_text(std::string_view text) { return hex_digits(XXH3_128bits(text.data(), text.size())); }

std::string hash_file(const std::filesystem::path& file) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  if (!state) throw std::bad_alloc();
  XXH3_128bits_reset(state.get());
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(1 << 16);
  while (stream) {
    stream.read(block.data(), static_cast<std::streamsize>(block.size()));
    XXH3_128bits_update(state.get(), block.data(), static_cast<std::size_t>(stream.gcount()));
  }
  if (!stream.eof()) throw InputError(file, "cannot be read: " + std::generic_category().message(errno));
  return hex_digits(XXH3_128bits_digest(state.get()));
}

std::uint64_t seed_from_text(std::string_view text) { return XXH3_64bits(text.data(), text.size()); }

}  // namespace eegsweep
