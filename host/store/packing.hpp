// Numbers and texts as bytes. Unlike JSON, it keeps every bit of a real and every byte of a path.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "host/store/table.hpp"

namespace eegsweep {

class Packer {
 public:
  Packer& number(std::uint64_t value);
  Packer& real(double value);
  Packer& text(std::string_view value);
  Packer& texts(const std::vector<std::string>& values);
  Packer& run(const RunRecord& value);

  const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

// Gives back what was packed, in that order. Throws InputError where the bytes run out.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}

  std::uint64_t number();
  double real();
  std::string text();
  std::vector<std::string> texts();
  RunRecord run();

  bool is_empty() const { return rest_.empty(); }

 private:
  std::string_view take(std::size_t count);

  std::string_view rest_;
};

}  // namespace eegsweep
