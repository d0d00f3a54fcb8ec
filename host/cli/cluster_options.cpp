#include <regex.h>

#include "host/cli/cluster_commands.hpp"
#include "host/cli/options.hpp"

namespace eegsweep::cli {
namespace {

constexpr std::uint64_t most_shards = 100'000;

struct ClusterArguments {
  SubmitOptions submit;
  cluster::Folders others;
  std::optional<std::size_t> shard;
};

void add_matching(CLI::App& command, const std::string& name, std::string& target, const char* pattern,
                  const std::string& form, const std::string& help) {
  const auto read = [&target, name, pattern, form](const std::string& text) {
    regex_t compiled;
    regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB);
    const bool matches = regexec(&compiled, text.c_str(), 0, nullptr, 0) == 0;
    regfree(&compiled);
    if (!matches) throw CLI::ValidationError(name, "must be " + form);
    target = text;
  };
  command.add_option_function<std::string>(name, read, help);
}

// sbatch would take any other word for the script.
void add_sbatch_options(CLI::App& command, const std::string& name, cluster::Words& target,
                        const std::string& help) {
  const auto read = [&target, name](const cluster::Words& words) {
    for (const std::string& word : words) {
      if (word.size() < 2 || word[0] != '-' || word == "--")
        throw CLI::ValidationError(name,
                                   "takes one option of sbatch in one word, as in " + name + "=--qos=long");
    }
    target = words;
  };
  command.add_option_function<cluster::Words>(name, read, help)->allow_extra_args(false)->type_name("OPTION");
}

void add_job_request(CLI::App& command, cluster::JobRequest& request) {
  add_count(command, "--shards", request.shards, 1, most_shards, "Tasks to divide each round between");
  command.get_option("--shards")->required();
  add_count(command, "--throttle", request.throttle, 1, most_shards, "The most tasks to run at once");
  command.add_option("--partition", request.partition, "Slurm's partition");
  command.add_option("--account", request.account, "The account to charge");
  add_matching(command, "--time", request.time, "^([0-9]+-)?[0-9]+(:[0-9]+){0,2}$",
               "minutes, HOURS:MINUTES:SECONDS or DAYS-HOURS", "Each task's time limit, such as 2:00:00");
  add_size(command, "--memory", request.memory, "Each task's memory, such as 8G");
  add_count(command, "--cpus", request.cpus, 1, 1024, "Each task's CPUs");
  add_matching(command, "--gpus", request.gpus, "^([^:,]+:)?[0-9]+$", "a number, or TYPE:NUMBER",
               "Each task's GPUs, such as 1 or a100:2");
  command
      .add_option("--setup", request.setup,
                  "A line of shell to run first, such as 'module load cuda'; repeatable")
      ->allow_extra_args(false)
      ->type_name("LINE");
  add_sbatch_options(command, "--sbatch", request.options,
                     "An option of sbatch, as in --sbatch=--qos=long; repeatable");
  add_sbatch_options(command, "--merge-sbatch", request.merge_options, "The same, for the merge jobs alone");
}

}  // namespace

void add_shard_option(CLI::App& command, std::optional<Shard>& target) {
  const auto read = [&target](const std::string& text) {
    const std::size_t slash = text.find('/');
    const auto index = parse_count(text.substr(0, slash));
    const auto count = parse_count(slash == std::string::npos ? "" : text.substr(slash + 1));
    if (!index || !count || *index >= *count || *count > most_shards)
      throw CLI::ValidationError(
          "--shard", "must be I/N, with I from 0 to N - 1, and N up to " + std::to_string(most_shards));
    target = Shard{*index, *count};
  };
  command
      .add_option_function<std::string>("--shard", read,
                                        "Compute only share I of N, counted from 0, for `merge`")
      ->type_name("I/N");
}

void add_cluster_commands(CLI::App& app, Arguments& arguments) {
  SweepOptions& options = arguments.sweep;
  const auto own = std::make_shared<ClusterArguments>();

  CLI::App* command =
      add_command(app, arguments, "submit", "Run a sweep, or what is missing from it, under Slurm",
                  [&options, own] { return submit(options, own->submit); });
  add_sweep_files(*command, options);
  add_out(*command, options);
  add_job_request(*command, own->submit.request);
  add_backend(*command, options);
  add_shuffle(*command, options);
  add_no_report(*command, options);
  command->add_flag("--wait", own->submit.waits, "Wait until the last job has ended");
  command->add_flag("--dry-run", own->submit.is_dry_run,
                    "Print the scripts and commands, and submit nothing");

  command = add_command(app, arguments, "status", "Show which shards are done, running and failed",
                        [&options] { return status(options); });
  command->add_option("folder", options.out, "The results folder")->required()->type_name("DIR");
  command->add_flag("--json", options.json, "Print JSON");

  command = add_command(app, arguments, "merge", "Join shards and results folders into one table",
                        [&options, own] { return merge(options, own->others); });
  command->add_option("out", options.out, "The folder to merge into, with its own shards")
      ->required()
      ->type_name("OUT");
  command->add_option("folders", own->others, "Other folders of the same sweep")->type_name("DIR");
  CLI::Option* sweep =
      command->add_option("--sweep", options.files, "The sweep's files, if its recordings have moved")
          ->type_name("FILE.toml");
  command->add_option("--data-root", options.data_root, "The folder that their patterns start from")
      ->needs(sweep)
      ->type_name("DIR");
  add_threads(*command, options);
  command->add_flag("--json", options.json, "Print the summary as JSON");
  add_no_report(*command, options);

  command = add_command(app, arguments, "job", "What the scripts of `submit` call", [&options, own] {
              return job(options, own->shard);
            })->group("");
  command->add_option("folder", options.out)->required();
  add_count(*command, "--shard", own->shard, 0, most_shards, "The shard to compute");
  command->add_flag("--merge")->excludes("--shard");
  add_backend(*command, options);
  add_no_report(*command, options);
}

}  // namespace eegsweep::cli
