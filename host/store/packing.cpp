#include "host/store/packing.hpp"

#include <bit>

#include "host/support/error.hpp"

namespace eegsweep {

// Seven bits a byte, the lowest first. The top bit says that more follow.
Packer& Packer::number(std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) bytes_ += static_cast<char>(value | 0x80);
  bytes_ += static_cast<char>(value);
  return *this;
}

Packer& Packer::real(double value) { return number(std::bit_cast<std::uint64_t>(value)); }

Packer& Packer::text(std::string_view value) {
  number(value.size());
  bytes_ += value;
  return *this;
}

Packer& Packer::texts(const std::vector<std::string>& values) {
  number(values.size());
  for (const std::string& value : values) text(value);
  return *this;
}

Packer& Packer::run(const RunRecord& value) {
  text(value.backend).text(value.sweep).text(value.shuffle_seed).number(value.files.size());
  for (const FileRecord& file : value.files)
    text(file.subject).text(file.path).number(file.bytes).text(file.hash);
  return *this;
}

std::string_view Unpacker::take(std::size_t count) {
  if (count > rest_.size()) throw InputError("a record ends too soon: eegsweep did not write it.");
  const std::string_view taken = rest_.substr(0, count);
  rest_.remove_prefix(count);
  return taken;
}

std::uint64_t Unpacker::number() {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const auto byte = static_cast<unsigned char>(take(1)[0]);
    value |= std::uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) break;
  }
  return value;
}

double Unpacker::real() { return std::bit_cast<double>(number()); }

std::string Unpacker::text() { return std::string(take(number())); }

std::vector<std::string> Unpacker::texts() {
  std::vector<std::string> values;
  for (std::uint64_t left = number(); left > 0; --left) values.push_back(text());
  return values;
}

RunRecord Unpacker::run() {
  RunRecord value{text(), text(), text()};
  for (std::uint64_t left = number(); left > 0; --left)
    value.files.push_back({text(), text(), number(), text()});
  return value;
}

}  // namespace eegsweep
