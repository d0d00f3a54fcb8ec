#include <algorithm>
#include <csignal>
#include <new>

#include "host/cli/cluster_commands.hpp"
#include "host/cli/options.hpp"
#include "host/cli/terminal.hpp"
#include "host/report/export.hpp"
#include "host/support/text.hpp"
#include "host/support/version.hpp"

namespace eegsweep::cli {
namespace {

constexpr int bad_usage_or_input = 2;
constexpr int other_failure = 1;

// glibc gives freed memory back to the system above twice the largest block that it has seen freed. Without
// this, a filter bank's arrays are paged in again for every window.
void keep_freed_memory() {
  constexpr std::size_t block_bytes = 8 << 20;
  void* volatile block = ::operator new(block_bytes, std::nothrow);
  ::operator delete(block);
}

void add_commands(CLI::App& app, Arguments& arguments) {
  constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();
  SweepOptions& options = arguments.sweep;

  CLI::App* command = add_command(app, arguments, "demo", "Simulate recordings and sweep them",
                                  [&] { return demo(options); });
  add_output(*command, options);
  add_resources(*command, options);

  command = add_command(app, arguments, "plan", "Check a sweep and its data, and estimate time and memory",
                        [&] { return plan(options); });
  add_sweep_files(*command, options);
  add_resources(*command, options);

  command = add_command(app, arguments, "run", "Run a sweep, or what is missing from it", [&] {
    return arguments.shard ? run_shard(options, *arguments.shard) : run(options);
  });
  add_sweep_files(*command, options);
  add_resources(*command, options);
  add_output(*command, options);
  add_shuffle(*command, options);
  add_shard_option(*command, arguments.shard);

  command = add_command(app, arguments, "export", "Print a results folder's table as CSV",
                        [&] { return export_csv(arguments.path, arguments.table); });
  command->add_option("folder", arguments.path, "The results folder")->required()->type_name("DIR");
  command->add_option("--table", arguments.table, "Which table (default: results)")
      ->check(CLI::IsMember(table_names));

  command = add_command(app, arguments, "report", "Write a results folder's report, as DIR/report.html",
                        [&] { return report(arguments.path, arguments.unit); });
  command->add_option("folder", arguments.path, "The results folder")->required()->type_name("DIR");
  const auto read_unit = [&](const std::string& text) {
    arguments.unit = text == "subject" ? analysis::Unit::subject : analysis::Unit::subject_and_subset;
  };
  command->add_option_function<std::string>("--unit", read_unit, "The unit of analysis (default: subject)")
      ->check(CLI::IsMember({"subject", "subject-subset"}));

  command = add_command(app, arguments, "inspect", "Show what a recording holds",
                        [&] { return inspect(arguments.path, options.json, arguments.reading); });
  command->add_option("file", arguments.path, "The recording")->required()->type_name("FILE");
  command->add_flag("--json", options.json, "Print JSON");
  add_read_options(*command, arguments.reading);

  command = add_command(app, arguments, "devices", "List the back ends, and check each GPU",
                        [&] { return devices(options); });
  command->add_flag("--json", options.json, "Print JSON");

  command =
      add_command(app, arguments, "bench", "Measure the CPU against the GPU, on built-in sweeps or on yours",
                  [&] { return bench(options, arguments.quick); });
  add_sweep_files(*command, options, false);
  add_resources(*command, options);
  command->add_flag("--quick", arguments.quick, "Tiny sizes, which show agreement but not speed");
  command->add_flag("--json", options.json, "Print JSON");

  simulate::Simulation& simulation = arguments.simulation;
  command = add_command(app, arguments, "simulate", "Write simulated motor-imagery recordings",
                        [&] { return write_simulation(simulation, arguments.layout, arguments.path); });
  command->add_option("--out", arguments.path, "A new folder")->required()->type_name("DIR");
  command->add_option("--layout", arguments.layout, "EDF+ (default), or MAT as in BCI Competition III IVa")
      ->check(CLI::IsMember({"edf", "iva"}));
  add_count(*command, "--subjects", simulation.subjects, 1, 1000, "Subjects (default: 3)");
  add_count(*command, "--trials", simulation.trials, 2, 10000, "Trials for each subject (default: 60)");
  add_count(*command, "--channels", simulation.channels, 21, 128, "Channels, 21 to 128 (default: 32)");
  command->add_option("--rate", simulation.rate, "Sampling rate in Hz (default: 100)");
  add_count(*command, "--seed", simulation.seed, 0, any, "Seed (default: 1)");
}

void check_command(const CLI::App& app, const std::string& given) {
  Names names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (std::ranges::count(names, given) != 0) return;
  std::erase_if(names,
                [&](const std::string& name) { return app.get_subcommand(name)->get_group().empty(); });
  throw InputError("unknown command " + given + ". " + suggestion(given, names, "The commands are"));
}

int parse_and_run(int count, char** words) {
  CLI::App app("Hyperparameter sweeps for motor-imagery EEG. Start with: eegsweep demo --out demo",
               "eegsweep");
  app.set_version_flag("--version", "eegsweep " + std::string(version()));
  app.require_subcommand(0, 1);
  Arguments arguments;
  // Each file of commands adds its own.
  add_commands(app, arguments);
  add_model_commands(app, arguments);
  add_cluster_commands(app, arguments);
  if (count > 1 && words[1][0] != '-') check_command(app, words[1]);
  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : bad_usage_or_input;
  }
  if (arguments.command) return arguments.command();
  std::cerr << app.help();
  return bad_usage_or_input;
}

}  // namespace
}  // namespace eegsweep::cli

int main(int count, char** words) {
  namespace cli = eegsweep::cli;
  cli::keep_freed_memory();
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then reported like a full disk
  try {
    return cli::parse_and_run(count, words);
  } catch (const eegsweep::InputError& error) {
    cli::tell(error.what());
    return cli::bad_usage_or_input;
  } catch (const std::bad_alloc&) {
    cli::tell("out of memory. What was stored is safe: run again with a lower --memory or fewer --threads.");
  } catch (const std::exception& error) {
    cli::tell(error.what());
  }
  return cli::other_failure;
}
