#include "host/cluster/slurm.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>

#include "host/cluster/subprocess.hpp"
#include "host/support/error.hpp"

namespace eegsweep::cluster {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// A new job inherits the environment, and must not take this job's allocation for its own. Nor may the user's
// defaults for squeue hide jobs.
Reply call_slurm(const Words& words) {
  const Words left_out = {"SQUEUE_",   "SLURM_ARRAY_", "SLURM_CPU",
                          "SLURM_JOB", "SLURM_MEM_",   "SLURM_RESTART_"};
  Words environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (std::ranges::none_of(left_out, [&](const std::string& start) { return text.starts_with(start); }))
      environment.emplace_back(text);
  }
  return call_program(words, environment);
}

std::string answer_of(const Words& words) {
  Reply reply = call_slurm(words);
  if (!reply.is_found) {
    throw InputError(
        words[0] +
        " is not on the PATH. Without Slurm, use `eegsweep run --shard I/N` and `eegsweep merge`.");
  }
  reply.errors.erase(reply.errors.find_last_not_of('\n') + 1);
  if (!reply.is_ok) throw std::runtime_error(words[0] + " failed:\n" + reply.errors);
  return reply.output;
}

// The bare id of an array's last task would mean the whole array.
std::string own_job() {
  const std::string array = variable("SLURM_ARRAY_JOB_ID");
  return array.empty() ? variable("SLURM_JOB_ID") : array + '_' + variable("SLURM_ARRAY_TASK_ID");
}

// From what scontrol shows, which is "Name=value" for a job and "Name = value" for the cluster.
std::string shown_value(const Words& command, const std::string& name) {
  std::string text = call_slurm(command).output, word;
  std::ranges::replace(text, '=', ' ');
  std::istringstream words(text);
  while (words >> word && word != name) continue;
  return words >> word ? word : "";
}

}  // namespace

void require_slurm() { answer_of({"sbatch", "--version"}); }

std::string submit_job(const Words& command) {
  // A site's wrapper may print more before the id, and a cluster's name may follow it.
  std::istringstream lines(answer_of(command));
  std::string id;
  for (std::string line; std::getline(lines, line);) {
    line = line.substr(0, line.find(';'));
    if (!line.empty() && line.find_first_not_of("0123456789") == std::string::npos) id = line;
  }
  if (id.empty()) throw std::runtime_error("sbatch gave no job id: " + lines.str());
  return id;
}

void cancel_jobs(const Words& ids) {
  for (const std::string& id : ids) call_slurm({"scancel", id});
}

Queue read_queue() {
  std::istringstream lines(answer_of(
      {"squeue", "--noheader", "--all", "--array", "--user=" + std::to_string(getuid()), "--format=%i %T"}));
  Queue queue;
  for (std::string id, state; lines >> id >> state;) queue[id] = state;
  return queue;
}

std::size_t largest_array() {
  const std::size_t size =
      std::strtoull(shown_value({"scontrol", "show", "config"}, "MaxArraySize").c_str(), nullptr, 10);
  return size > 0 ? size : 1001;
}

std::size_t own_restarts() { return std::strtoull(variable("SLURM_RESTART_COUNT").c_str(), nullptr, 10); }

bool is_own_job_preempted() {
  if (own_job().empty()) return false;
  const Words show = {"scontrol", "show", "job", own_job()};
  const std::string moment = shown_value(show, "PreemptTime");
  return !moment.empty() && moment != "None";
}

bool requeue_own_job() { return !own_job().empty() && call_slurm({"scontrol", "requeue", own_job()}).is_ok; }

}  // namespace eegsweep::cluster
