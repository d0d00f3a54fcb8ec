#include "host/report/csv.hpp"

#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "host/support/text.hpp"

namespace eegsweep {

std::string csv_cell(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool looks_like_formula = first != std::string_view::npos &&
                                  std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
  std::string cell = looks_like_formula && !parse_number(text) ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return text.find_first_of(",;\t\"\r\n") == std::string_view::npos ? cell : '"' + cell + '"';
}

void LineWriter::end_line() {
  pending_ += '\n';
  if (pending_.size() >= 1 << 16) finish();
}

void LineWriter::finish() {
  if (!(stream_ << pending_ << std::flush)) {
    throw std::runtime_error("the table could not be written: " + std::generic_category().message(errno));
  }
  pending_.clear();
}

}  // namespace eegsweep
