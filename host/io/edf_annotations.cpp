// An annotation signal holds lists of the form  +onset [0x15 duration] 0x14 (text 0x14)* 0x00.
// Each record's first list begins with an empty text, and its onset stamps the start of the record.

#include "host/io/edf_annotations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

#include "host/io/fields.hpp"
#include "host/io/limits.hpp"
#include "host/support/encoding.hpp"

namespace eegsweep::io {
namespace {

constexpr char end_of_text = '\x14';
constexpr char start_of_duration = '\x15';

// Takes everything up to the separator, and the separator, off the front.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

class AnnotationParser {
 public:
  AnnotationParser(const InputFile& file, std::vector<Event>& events) : file_(file), events_(events) {}

  // Returns the record's time stamp, if these bytes begin with one.
  std::optional<double> parse(std::string_view bytes) {
    std::optional<double> stamp;
    for (bool first = true;; first = false) {
      bytes.remove_prefix(std::min(bytes.find_first_not_of('\0'), bytes.size()));
      if (bytes.empty()) return stamp;
      std::string_view list = take_until(bytes, '\0');
      if (trimmed(list).empty()) continue;
      const bool complete = list.ends_with(end_of_text);
      std::string_view times = take_until(list, end_of_text);
      const auto onset = field_number(take_until(times, start_of_duration));
      if (!onset || !complete) {
        ++malformed_;
        continue;
      }
      if (first && (list.empty() || list.front() == end_of_text)) stamp = onset;
      while (!list.empty()) add(*onset, trimmed(take_until(list, end_of_text)));
    }
  }

  std::size_t malformed() const { return malformed_; }

 private:
  void add(double onset, std::string_view text) {
    if (text.empty()) return;
    if (events_.size() == limits::events) {
      file_.refuse(fmt::format("the file holds more than the limit of {} events", limits::events));
    }
    events_.push_back({.onset = onset, .code = to_utf8(text)});
  }

  const InputFile& file_;
  std::vector<Event>& events_;
  std::size_t malformed_ = 0;
};

std::optional<double> parse_record(const InputFile& file, const EdfHeader& header, std::size_t record,
                                   AnnotationParser& parser) {
  std::optional<double> stamp;
  for (const EdfSignal& signal : header.signals) {
    if (!signal.holds_annotations()) continue;
    const auto found =
        parser.parse(file.read(header.position(record) + signal.offset, signal.samples * edf_sample_bytes));
    if (!stamp) stamp = found;
  }
  return stamp;
}

}  // namespace

void read_edf_annotations(const InputFile& file, const EdfHeader& header, RecordingInfo& info) {
  const bool may_have_gaps = header.format == "EDF+D";
  if (!may_have_gaps && std::ranges::none_of(header.signals, &EdfSignal::holds_annotations)) return;

  AnnotationParser parser(file, info.events);
  double start = 0;  // of the first sample, in seconds after the header's start time
  bool warned = false;
  for (std::size_t record = 0; record < header.records; ++record) {
    const auto stamp = parse_record(file, header, record, parser);
    if (!stamp) {
      if (!may_have_gaps) continue;
      file.refuse(fmt::format("record {} of this EDF+D file has no time stamp to place it by", record + 1));
    }
    if (record == 0) start = *stamp;
    const double expected = static_cast<double>(record) * header.record_seconds;
    if (warned || std::abs(*stamp - start - expected) <= 0.5 / info.rate) continue;
    const std::string jump = fmt::format("record {} is stamped {:.9g} s instead of {:.9g} s", record + 1,
                                         *stamp - start, expected);
    if (may_have_gaps) {
      file.refuse(fmt::format("EDF+D with gaps is not supported ({}); save each part as its own file", jump));
    }
    info.warnings.push_back(jump + "; the file is read as continuous, as its header states");
    warned = true;
  }

  for (Event& event : info.events) event.onset -= start;
  std::ranges::stable_sort(info.events, {}, &Event::onset);
  if (parser.malformed() > 0) {
    info.warnings.push_back(fmt::format("malformed annotations are left out: {}", parser.malformed()));
  }
}

}  // namespace eegsweep::io
