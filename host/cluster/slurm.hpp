// Slurm's commands. Each throws InputError where Slurm is not installed, and passes on what Slurm says of a
// failure.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace eegsweep::cluster {

using Words = std::vector<std::string>;

void require_slurm();

// `command` is a whole sbatch command with --parsable. Gives the job's id.
std::string submit_job(const Words& command);
// Never throws, since it is called when something else has failed.
void cancel_jobs(const Words& ids);

// The state of each of this user's jobs that has not ended, by id: "12", or "12_3" for a task of an array.
using Queue = std::map<std::string, std::string>;
Queue read_queue();

// The most tasks that an array can have. Slurm's default where it cannot be asked.
std::size_t largest_array();

// For the job that this process is part of.
std::size_t own_restarts();
bool is_own_job_preempted();
bool requeue_own_job();

}  // namespace eegsweep::cluster
