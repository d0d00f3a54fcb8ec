#include "host/io/edf_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "host/io/fields.hpp"
#include "host/io/limits.hpp"
#include "host/support/encoding.hpp"

namespace eegsweep::io {
namespace {

constexpr std::size_t block_bytes = 256;  // the header has one block for the file and one for each signal

struct Field {
  std::size_t offset;
  std::size_t width;
};

namespace file_field {
constexpr Field header_bytes{184, 8}, variant{192, 5}, records{236, 8}, seconds{244, 8}, signals{252, 4};
}
namespace signal_field {
constexpr Field name{0, 16}, unit{96, 8}, physical_low{104, 8}, physical_high{112, 8}, digital_low{120, 8},
    digital_high{128, 8}, samples{216, 8};
}

// Each field is stored for all `count` entries before the next field begins.
std::string_view text_of(std::string_view blocks, Field field, std::size_t index = 0) {
  const std::size_t count = blocks.size() / block_bytes;
  return trimmed(blocks.substr(field.offset * count + field.width * index, field.width));
}

std::size_t parse_count(const InputFile& file, std::string_view text, std::string_view meaning) {
  const auto value = field_number(text);
  if (!value || *value < 0 || *value > 1e8 || *value != std::floor(*value)) {
    file.refuse(fmt::format("the EDF header is damaged: {} is \"{}\"", meaning, printable(text)));
  }
  return static_cast<std::size_t>(*value);
}

std::optional<double> microvolts_per(std::string_view unit) {
  // Micro is also met as the micro sign, as Greek mu, and as Shift JIS mu read as Latin-1.
  constexpr std::array<std::pair<std::string_view, double>, 8> prefixes{{{"", 1e6},
                                                                         {"m", 1e3},
                                                                         {"u", 1},
                                                                         {"U", 1},
                                                                         {"\u00b5", 1},
                                                                         {"\u03bc", 1},
                                                                         {"\xc2\x83\xc3\x8a", 1},
                                                                         {"n", 1e-3}}};
  if (!unit.ends_with('V') && !unit.ends_with('v')) return std::nullopt;
  unit.remove_suffix(1);
  for (const auto& [prefix, factor] : prefixes) {
    if (unit == prefix) return factor;
  }
  return std::nullopt;
}

EdfSignal parse_signal(const InputFile& file, std::string_view blocks, std::size_t index) {
  const auto text = [&](Field field) { return text_of(blocks, field, index); };
  const auto number = [&](Field field) { return field_number(text(field)).value_or(std::nan("")); };
  EdfSignal signal{.name = to_utf8(text(signal_field::name)), .unit = to_utf8(text(signal_field::unit))};
  signal.samples =
      parse_count(file, text(signal_field::samples), fmt::format("the sample count of signal {}", index + 1));

  const auto factor = microvolts_per(signal.unit);
  const double physical_low = number(signal_field::physical_low) * factor.value_or(1);
  const double physical_high = number(signal_field::physical_high) * factor.value_or(1);
  const double digital_low = number(signal_field::digital_low);
  signal.gain = (physical_high - physical_low) / (number(signal_field::digital_high) - digital_low);
  signal.shift = physical_low - digital_low * signal.gain;
  signal.is_voltage = factor.has_value();
  signal.is_calibrated = signal.gain != 0 && std::isfinite(signal.gain) && std::isfinite(signal.shift);
  return signal;
}

std::size_t count_signals(const InputFile& file, std::string_view block) {
  const std::size_t count = parse_count(file, text_of(block, file_field::signals), "the number of signals");
  if (count == 0) file.refuse("the EDF header lists no signals");
  if (count > limits::channels) {
    file.refuse(fmt::format("the EDF header lists {} signals; the limit is {}", count, limits::channels));
  }
  const std::size_t stated = parse_count(file, text_of(block, file_field::header_bytes), "its length");
  if (stated != (count + 1) * block_bytes) {
    file.refuse(
        fmt::format("the EDF header is damaged: it states a length of {} bytes, but {} signals take {}",
                    stated, count, (count + 1) * block_bytes));
  }
  return count;
}

// The file's size decides, since a recorder that is stopped abruptly leaves a stale count.
std::size_t count_records(const InputFile& file, const EdfHeader& header, std::string_view claimed,
                          std::vector<std::string>& warnings) {
  if (header.record_bytes == 0) file.refuse("the EDF header gives no signal any samples");
  const std::size_t data_bytes = file.size() - header.header_bytes;
  const std::size_t records = data_bytes / header.record_bytes;
  if (records == 0) {
    file.refuse(fmt::format("the file is truncated: one record takes {} bytes, and {} follow the header",
                            header.record_bytes, data_bytes));
  }
  if (field_number(claimed) != static_cast<double>(records)) {
    warnings.push_back(fmt::format(
        "the header's record count is \"{}\", but the file holds {} whole records (truncated, or not closed "
        "properly); those are read",
        printable(claimed), records));
  } else if (const std::size_t rest = data_bytes % header.record_bytes; rest != 0) {
    warnings.push_back(fmt::format("{} bytes after the last record are ignored", rest));
  }
  return records;
}

}  // namespace

EdfHeader read_edf_header(const InputFile& file, std::vector<std::string>& warnings) {
  const std::string block = file.read(0, block_bytes);
  const std::size_t count = count_signals(file, block);
  const std::string blocks = file.read(block_bytes, count * block_bytes);

  EdfHeader header;
  const std::string_view variant = text_of(block, file_field::variant);
  header.format = variant == "EDF+D" ? "EDF+D" : variant == "EDF+C" ? "EDF+" : "EDF";
  header.header_bytes = block.size() + blocks.size();
  for (std::size_t index = 0; index < count; ++index) {
    EdfSignal& signal = header.signals.emplace_back(parse_signal(file, blocks, index));
    signal.offset = header.record_bytes;
    header.record_bytes += signal.samples * edf_sample_bytes;
  }
  if (std::ranges::all_of(header.signals, &EdfSignal::holds_annotations)) {
    file.refuse("the file holds only annotations, and no signals");
  }
  const std::string_view seconds = text_of(block, file_field::seconds);
  header.record_seconds = field_number(seconds).value_or(0);
  if (header.record_seconds <= 0) {
    file.refuse(fmt::format("the EDF header is damaged: the record duration is \"{}\"", printable(seconds)));
  }
  header.records = count_records(file, header, text_of(block, file_field::records), warnings);
  return header;
}

}  // namespace eegsweep::io
