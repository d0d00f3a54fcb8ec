// Reading TOML with errors that give the file, the line and the likely fix.
#pragma once

#include <toml++/toml.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/sweep/sweep.hpp"

namespace eegsweep {

// One value of a sweep file.
class Setting {
 public:
  Setting(const toml::node& node, std::string key) : node_(&node), key_(std::move(key)) {}

  const toml::node& node() const { return *node_; }
  const std::string& key() const { return key_; }
  Location where() const;
  // "`key` complaint"
  InputError mistake(const std::string& complaint) const;

  // The elements of a list, or the value itself. An empty list is a mistake unless allowed.
  std::vector<Setting> items(bool may_be_empty = false) const;
  bool flag() const;
  std::string text() const;
  double number(const Bounds& bounds) const;
  void check_bounds(double value, const Bounds& bounds) const;
  // The index of the value among `choices`.
  std::size_t choice(const Names& choices) const;
  // One or a list of texts and numbers, as texts, without repeats.
  Located<Names> names(bool may_be_empty = false) const;

 private:
  const toml::node* node_;
  std::string key_;
};

// A table, as the layers that the sweep files give it. The last layer with a key decides it.
class Section {
 public:
  Section(std::vector<const toml::table*> layers, std::string title, Location where)
      : layers_(std::move(layers)), title_(std::move(title)), where_(std::move(where)) {}

  const Location& where() const { return where_; }
  Names keys() const;
  void allow_only(const Names& known) const;

  std::optional<Setting> find(const std::string& key) const;
  // Whether `key` comes from a later file than `other`. An absent key is the earliest.
  bool is_later(const std::string& key, const std::string& other) const;
  // `example` shows how to add it.
  Setting require(const std::string& key, std::string_view example) const;
  // The key's line, or the table's where the key is absent.
  Location where(const std::string& key) const;
  Section section(const std::string& key) const;
  // A [[key]] list. A later file's list replaces an earlier one.
  std::vector<Section> entries(const std::string& key) const;

 private:
  std::vector<const toml::table*> layers_;
  std::string title_;
  Location where_;
};

toml::table parse_toml(const std::filesystem::path& file, std::string_view text);

}  // namespace eegsweep
