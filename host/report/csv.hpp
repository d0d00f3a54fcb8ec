#pragma once

#include <ostream>
#include <string>
#include <string_view>

namespace eegsweep {

// One CSV cell. Text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_cell(std::string_view text);

// Writes lines in large pieces, and throws if the stream fails.
class LineWriter {
 public:
  explicit LineWriter(std::ostream& stream) : stream_(stream) {}

  std::string& line() { return pending_; }
  void end_line();
  void finish();

 private:
  std::ostream& stream_;
  std::string pending_;
};

}  // namespace eegsweep
