// The values of a stored sweep file, in words.
#pragma once

#include <toml++/toml.h>

#include <string>
#include <vector>

namespace eegsweep::page {

using Node = toml::node_view<const toml::node>;

std::string value_text(const toml::node& node);
// Of one value or a list; none where the key is absent.
std::vector<std::string> value_texts(Node node);
// "1", "1 or 2", or "7 values from 0.5 to 2".
std::string alternatives(Node node);

}  // namespace eegsweep::page
