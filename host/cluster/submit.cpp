// Options go on sbatch's command line, where nothing parses them again, and not into #SBATCH lines.
#include "host/cluster/submit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>
#include <functional>

#include "host/cluster/wording.hpp"
#include "host/io/output_file.hpp"
#include "host/store/process.hpp"

namespace eegsweep::cluster {
namespace {

Words joined(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

// With exec, the program is the batch shell, and so gets the signals that are meant for that.
std::string job_script(const JobRequest& request, const std::filesystem::path& folder, const Words& flags,
                       std::string_view role) {
  std::string script = "#!/bin/bash\nset -e\ntrap '' USR1\n";
  for (const std::string& line : request.setup) script += line + '\n';
  const std::string program = std::filesystem::read_symlink("/proc/self/exe");
  return fmt::format("{}exec {} {}\n", script,
                     bash_line(joined({program, "job", std::filesystem::absolute(folder)}, flags)), role);
}

// A backslash anywhere in a log's path turns off Slurm's patterns, so an array's tasks then share one log.
bool allows_patterns(const std::filesystem::path& folder) {
  return std::filesystem::absolute(folder).native().find('\\') == std::string::npos;
}

std::string log_pattern(const std::filesystem::path& folder, const std::string& name) {
  const char special = allows_patterns(folder) ? '%' : '\\';
  std::string pattern;
  for (const char letter : std::filesystem::absolute(slurm_folder(folder)).string())
    pattern.append(letter == special ? 2 : 1, letter);
  return pattern + '/' + name;
}

std::filesystem::path script_file(const std::filesystem::path& folder, bool is_merge) {
  return std::filesystem::absolute(slurm_folder(folder) / (is_merge ? "merge.sh" : "shard.sh"));
}

std::size_t next_round(const std::filesystem::path& folder) {
  const auto earlier = read_jobs(folder);
  return earlier ? earlier->round + 1 : 1;
}

using Submitter = std::function<std::string(const Words&)>;

// An array's indices are limited, so more shards take several, each with its first shard as an argument.
Jobs submit_with(const Submitter& submit, const std::filesystem::path& folder, const Submission& submission,
                 const std::set<std::size_t>& shards) {
  Jobs jobs{.round = next_round(folder), .shards = submission.shards, .submitted = unique_name()};
  const auto command = [&](const Words& options, const std::string& log) {
    return joined(
        joined({"sbatch", "--parsable"}, options),
        {"--chdir=" + std::filesystem::absolute(folder).string(), "--output=" + log_pattern(folder, log)});
  };
  std::map<std::size_t, std::set<std::size_t>> by_first;
  const std::size_t most = largest_array();
  for (const std::size_t shard : shards) by_first[shard - shard % most].insert(shard % most);
  const bool has_own_logs = allows_patterns(folder);
  Words arrays;
  for (const auto& [first, indices] : by_first) {
    const std::string offset = first > 0 ? fmt::format("{}+", first) : "";
    const auto log = [&](const std::string& index) {
      return fmt::format("round-{}-shard-{}{}.log", jobs.round, offset, has_own_logs ? index : "any");
    };
    Words words = command(submission.shard_options, log("%a"));
    const bool is_throttled = submission.throttle > 0;
    words.push_back("--array=" + ranges_of(indices) +
                    (is_throttled ? fmt::format("%{}", submission.throttle) : ""));
    if (is_throttled && !arrays.empty()) words.push_back("--dependency=afterany:" + arrays.back());
    arrays.push_back(submit(joined(words, {script_file(folder, false), std::to_string(first)})));
    for (const std::size_t index : indices)
      jobs.tasks[first + index] = {fmt::format("{}_{}", arrays.back(), index), log(std::to_string(index))};
  }
  // After a failure too, to take in what there is and to name what is missing.
  jobs.merge.log = fmt::format("round-{}-merge.log", jobs.round);
  jobs.merge.id = submit(
      joined(command(submission.merge_options, jobs.merge.log),
             {fmt::format("--dependency=afterany:{}", fmt::join(arrays, ":")), script_file(folder, true)}));
  return jobs;
}

void write_script(const std::filesystem::path& file, const std::string& script) {
  io::write_then_rename(file, [&](const std::filesystem::path& temporary) {
    return static_cast<bool>(std::ofstream(temporary) << script << std::flush);
  });
}

}  // namespace

Submission plan_submission(const JobRequest& request, const std::filesystem::path& folder, RunRecord run) {
  Words common = {"--nodes=1", "--ntasks=1", "--requeue", "--signal=B:USR1@60", "--open-mode=append"};
  if (!request.partition.empty()) common.push_back("--partition=" + request.partition);
  if (!request.account.empty()) common.push_back("--account=" + request.account);
  if (!request.time.empty()) common.push_back("--time=" + request.time);
  if (request.memory > 0) common.push_back(fmt::format("--mem={}M", ((request.memory - 1) >> 20) + 1));
  if (request.cpus > 0) common.push_back(fmt::format("--cpus-per-task={}", request.cpus));
  Words shard = joined({"--job-name=eegsweep"}, common);
  if (!request.gpus.empty()) shard.push_back("--gres=gpu:" + request.gpus);
  const Words merge = joined(joined({"--job-name=eegsweep-merge"}, common), request.options);
  return {std::move(run),
          request.shards,
          request.throttle,
          joined(shard, request.options),
          joined(merge, request.merge_options),
          job_script(request, folder, request.shard_flags, "--shard \"$(($1 + SLURM_ARRAY_TASK_ID))\""),
          job_script(request, folder, request.merge_flags, "--merge")};
}

Jobs submit_round(const std::filesystem::path& folder, const Submission& submission, const std::string& stage,
                  const std::set<std::size_t>& shards) {
  write_submission(folder, submission);
  write_script(script_file(folder, false), submission.shard_script);
  write_script(script_file(folder, true), submission.merge_script);
  Words ids;
  try {
    Jobs jobs = submit_with([&](const Words& command) { return ids.emplace_back(submit_job(command)); },
                            folder, submission, shards);
    jobs.stage = stage;
    write_jobs(folder, jobs);
    return jobs;
  } catch (...) {
    cancel_jobs({ids.rbegin(), ids.rend()});
    throw;
  }
}

std::string round_preview(const std::filesystem::path& folder, const Submission& submission,
                          const std::set<std::size_t>& shards) {
  std::string text = fmt::format("# ---- shard.sh\n{}\n# ---- merge.sh\n{}\n# ---- The commands\n",
                                 submission.shard_script, submission.merge_script);
  std::size_t count = 0;
  const auto show = [&](const Words& command) {
    text += bash_line(command) + '\n';
    return fmt::format("JOB{}", ++count);
  };
  submit_with(show, folder, submission, shards);
  return text;
}

}  // namespace eegsweep::cluster
