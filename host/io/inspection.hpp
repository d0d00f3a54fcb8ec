#pragma once

#include <filesystem>
#include <string>

namespace eegsweep::io {

// What a recording holds, for a reader at a terminal. Both end with a newline, and throw InputError.
std::string inspect_as_text(const std::filesystem::path& file);

// One object: format, rate, samples, trials (where already cut), channels [{name, sd_uv}],
// events {code: count}, unlabelled_events, warnings.
std::string inspect_as_json(const std::filesystem::path& file);

}  // namespace eegsweep::io
