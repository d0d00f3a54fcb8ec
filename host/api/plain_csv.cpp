#include "host/api/plain_csv.hpp"

#include <map>
#include <set>
#include <utility>

#include "host/report/csv.hpp"

namespace eegsweep {
namespace {

// Calls `visit` with each cell as it is written, and the comma or line feed after it.
template <class Visit>
void for_each_cell(std::string_view csv, const Visit& visit) {
  bool is_quoted = false;
  for (std::size_t start = 0, index = 0; index < csv.size(); ++index) {
    if (csv[index] == '"') is_quoted = !is_quoted;
    if (is_quoted || (csv[index] != ',' && csv[index] != '\n')) continue;
    visit(csv.substr(start, index - start), csv[index]);
    start = index + 1;
  }
}

std::string in_quotes(std::string_view text) {
  std::string cell = "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string text_of(std::string_view cell) {
  if (!cell.starts_with('"')) return std::string(cell);
  std::string text;
  for (std::size_t index = 1; index + 1 < cell.size(); index += cell[index] == '"' ? 2 : 1)
    text += cell[index];
  return text;
}

std::set<std::string> users_texts(const StoredTable& table) {
  std::set<std::string> texts(table.header().classes.begin(), table.header().classes.end());
  for (const StoredSubject& subject : table.header().subjects) {
    texts.insert(subject.name);
    for (const StoredTrial& trial : subject.trials) texts.insert(trial.file);
  }
  for (const Block& block : table.layout().blocks) {
    for (const auto& [column, cell] : block.cells) texts.insert(cell);
  }
  return texts;
}

}  // namespace

std::string without_guards(std::string csv, const StoredTable& table) {
  std::map<std::string, std::string, std::less<>> originals;
  for (const std::string& text : users_texts(table)) {
    if (const std::string cell = csv_cell(text); text_of(cell) != text) originals[cell] = in_quotes(text);
  }
  if (originals.empty()) return csv;
  std::string plain;
  for_each_cell(csv, [&](std::string_view cell, char end) {
    const auto original = originals.find(cell);
    plain.append(original == originals.end() ? cell : std::string_view(original->second)) += end;
  });
  return plain;
}

TextTable split_csv(std::string_view csv) {
  TextTable table;
  std::vector<std::string> line;
  for_each_cell(csv, [&](std::string_view cell, char end) {
    line.push_back(text_of(cell));
    if (end == '\n')
      (table.columns.empty() ? table.columns : table.rows.emplace_back()) = std::exchange(line, {});
  });
  return table;
}

}  // namespace eegsweep
