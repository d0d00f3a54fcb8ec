// Lets one process find out from a file whether another is still there.
#pragma once

#include <string>

namespace eegsweep {

// One line that names this process among those of all machines and boots. Its first word is the host's name.
std::string process_mark();

enum class Liveness { alive, ended, unknown };

// Unknown for a process of another machine or container.
Liveness liveness_of(const std::string& mark);

// For a file's name. No other process or call gets the same, and a later one sorts after an earlier one.
std::string unique_name();

}  // namespace eegsweep
