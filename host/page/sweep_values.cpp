#include "host/page/sweep_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace eegsweep::page {
namespace {

constexpr std::size_t most_listed = 6;

}  // namespace

std::string value_text(const toml::node& node) {
  if (node.is_boolean()) return node.value_or(false) ? "true" : "false";
  if (const auto number = node.value<double>()) return fmt::format("{:g}", *number);
  const toml::array* list = node.as_array();
  if (list == nullptr || list->empty()) return node.value_or(std::string());
  // The edges of a band, or the members of a vote.
  return fmt::format("{}", fmt::join(value_texts(Node(node)), list->front().is_number() ? "–" : " + "));
}

std::vector<std::string> value_texts(Node node) {
  const toml::array* list = node.as_array();
  if (list == nullptr) return node ? std::vector{value_text(*node.node())} : std::vector<std::string>();
  std::vector<std::string> texts;
  for (const toml::node& value : *list) texts.push_back(value_text(value));
  return texts;
}

std::string alternatives(Node node) {
  const toml::array* list = node.as_array();
  if (list != nullptr && list->size() > most_listed && list->front().is_number()) {
    std::set<double> values;
    for (const toml::node& value : *list) values.insert(value.value_or(0.0));
    return fmt::format("{} values from {:.4g} to {:.4g}", values.size(), *values.begin(), *values.rbegin());
  }
  const std::vector<std::string> texts = value_texts(node);
  std::string text;
  for (std::size_t index = 0; index < texts.size(); ++index)
    text += (index == 0 ? "" : index + 1 == texts.size() ? " or " : ", ") + texts[index];
  return text;
}

}  // namespace eegsweep::page
