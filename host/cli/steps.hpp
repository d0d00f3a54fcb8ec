// Steps that several commands take.
#pragma once

#include <functional>

#include "host/cli/commands.hpp"
#include "host/report/closing.hpp"

namespace eegsweep::cli {

Sweep checked_sweep(const SweepOptions& options);
// It tells of the study's warnings.
Study checked_study(const SweepOptions& options);

Backend chosen_backend(const SweepOptions& options, const Sweep* sweep);
std::string choice_text(const Backend& backend);
// It tells which was chosen, unless the user named it.
Backend announced_backend(const SweepOptions& options, const Sweep& sweep);

// Gives `work` a handler that shows progress, and that asks to stop after a signal.
void with_progress(const std::function<void(const ProgressHandler&)>& work);

// Prints the summary of a finished table, and writes its report.
int conclude(const SweepOptions& options, const Closing& closing);

}  // namespace eegsweep::cli
