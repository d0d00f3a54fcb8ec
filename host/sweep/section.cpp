#include "host/sweep/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

Location location_of(const toml::source_region& source) {
  return {source.path ? *source.path : "", source.begin.line};
}

}  // namespace

Location Setting::where() const { return location_of(node_->source()); }

InputError Setting::mistake(const std::string& complaint) const {
  return where().mistake(fmt::format("`{}` {}", key_, complaint));
}

std::vector<Setting> Setting::items(bool may_be_empty) const {
  const toml::array* list = node_->as_array();
  if (list == nullptr) return {*this};
  if (list->empty() && !may_be_empty) throw mistake("is an empty list. Give it a value, or remove the line.");
  std::vector<Setting> elements;
  for (const toml::node& element : *list) elements.emplace_back(element, key_);
  return elements;
}

bool Setting::flag() const {
  if (!node_->is_boolean()) throw mistake("must be true or false, without quotes.");
  return node_->as_boolean()->get();
}

std::string Setting::text() const {
  if (!node_->is_string()) throw mistake("must be one text in quotes.");
  return node_->as_string()->get();
}

double Setting::number(const Bounds& bounds) const {
  if (node_->is_string()) throw mistake("must be a number, without quotes.");
  if (!node_->is_number()) throw mistake("must be one number here.");
  const double value = node_->is_integer() ? static_cast<double>(node_->as_integer()->get())
                                           : node_->as_floating_point()->get();
  check_bounds(value, bounds);
  return value + 0.0;  // never -0
}

void Setting::check_bounds(double value, const Bounds& bounds) const {
  if (value >= bounds.least && value <= bounds.most && (!bounds.whole || value == std::floor(value))) return;
  throw mistake(fmt::format("is {}, but must be a {}number from {} to {}.", value,
                            bounds.whole ? "whole " : "", bounds.least, bounds.most));
}

std::size_t Setting::choice(const Names& choices) const {
  const std::string given = text();
  const auto found = std::ranges::find(choices, given);
  if (found == choices.end())
    throw mistake(fmt::format("cannot be \"{}\". {}", given, suggestion(given, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

Located<Names> Setting::names(bool may_be_empty) const {
  Names texts;
  for (const Setting& item : items(may_be_empty)) {
    if (!item.node().is_number() && !item.node().is_string())
      throw item.mistake("must be a text, a number, or a plain list of them.");
    std::string name = item.node().is_number() ? fmt::format("{}", item.number({-1e15, 1e15})) : item.text();
    if (name.empty()) throw item.mistake("holds an empty text.");
    if (std::ranges::count(texts, name) == 0) texts.push_back(std::move(name));
  }
  return {texts, where()};
}

Names Section::keys() const {
  Names names;
  for (const toml::table* layer : layers_) {
    for (const auto& [key, value] : *layer) {
      if (std::ranges::count(names, key.str()) == 0) names.emplace_back(key.str());
    }
  }
  return names;
}

void Section::allow_only(const Names& known) const {
  for (const toml::table* layer : layers_) {
    for (const auto& [key, value] : *layer) {
      if (std::ranges::count(known, key.str()) != 0) continue;
      throw location_of(value.source())
          .mistake(fmt::format("unknown key `{}` in {}. {}", key.str(), title_,
                               suggestion(key.str(), known, "The keys here are")));
    }
  }
}

std::optional<Setting> Section::find(const std::string& key) const {
  for (std::size_t layer = layers_.size(); layer-- > 0;) {
    if (const toml::node* node = layers_[layer]->get(key)) return Setting(*node, key);
  }
  return std::nullopt;
}

bool Section::is_later(const std::string& key, const std::string& other) const {
  for (std::size_t layer = layers_.size(); layer-- > 0;) {
    if (layers_[layer]->contains(other)) return false;
    if (layers_[layer]->contains(key)) return true;
  }
  return false;
}

Setting Section::require(const std::string& key, std::string_view example) const {
  if (auto setting = find(key)) return *setting;
  throw where_.mistake(fmt::format("{} needs `{}`, such as: {} = {}", title_, key, key, example));
}

Location Section::where(const std::string& key) const {
  const auto setting = find(key);
  return setting ? setting->where() : where_;
}

Section Section::section(const std::string& key) const {
  std::vector<const toml::table*> layers;
  for (const toml::table* layer : layers_) {
    const toml::node* node = layer->get(key);
    if (node == nullptr) continue;
    if (!node->is_table()) {
      const std::string parent = title_.starts_with('[') ? title_.substr(1, title_.size() - 2) + '.' : "";
      throw Setting(*node, key).mistake(fmt::format("must be a table, such as [{}{}].", parent, key));
    }
    layers.push_back(node->as_table());
  }
  return {layers, "[" + key + "]", where(key)};
}

std::vector<Section> Section::entries(const std::string& key) const {
  const auto setting = find(key);
  if (!setting) return {};
  std::vector<Section> sections;
  for (const Setting& item : setting->items()) {
    if (!item.node().is_table()) throw item.mistake(fmt::format("must be written as [[{}]] tables.", key));
    sections.emplace_back(std::vector{item.node().as_table()}, "[[" + key + "]]", item.where());
  }
  return sections;
}

}  // namespace eegsweep
