#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace eegsweep::cli {

// To standard output. Throws if it cannot be written.
void print(std::string_view text);
// One message to standard error.
void tell(std::string_view message);

// The width of standard error, or 0 if it is not a terminal that can redraw a line.
std::size_t terminal_columns();

// The text as one word of a shell command.
std::string shell_word(const std::string& text);

// From here on, the first Ctrl-C, SIGTERM or hang-up only sets `stop_requested`; a second ends the process.
void catch_stop_signals();
bool stop_requested();

// From here on, SIGUSR1 sets `stop_requested` too. A batch job gets it shortly before its time limit.
void catch_time_warning();
bool was_warned_of_time();

}  // namespace eegsweep::cli
