// Options that several commands take, and how a file adds its commands.
#pragma once

#include <CLI/CLI.hpp>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "host/cli/commands.hpp"
#include "host/store/shard_file.hpp"

namespace eegsweep::cli {

struct Arguments {
  SweepOptions sweep;
  std::optional<Shard> shard;
  std::filesystem::path path;
  std::string table = "results";
  std::string layout = "edf";
  analysis::Unit unit = analysis::Unit::subject;
  bool quick = false;
  simulate::Simulation simulation;
  io::ReadOptions reading;
  std::function<int()> command;
};

// `command` is called once everything is parsed. It can own arguments of its own, through a shared pointer.
CLI::App* add_command(CLI::App& app, Arguments& arguments, const std::string& name, const std::string& help,
                      const std::function<int()>& command);

// Decimal digits alone. CLI11 would read 010 as 8, and -1 as a huge number.
std::optional<std::uint64_t> parse_count(const std::string& text);

template <class Target>
void add_count(CLI::App& command, const std::string& name, Target& target, std::uint64_t least,
               std::uint64_t most, const std::string& help) {
  const auto read = [&target, name, least, most](const std::string& text) {
    const auto parsed = parse_count(text);
    const std::uint64_t value = parsed.value_or(0);
    if (!parsed || value < least || value > most) {
      throw CLI::ValidationError(
          name, "must be a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    }
    target = value;
  };
  command.add_option_function<std::string>(name, read, help)->type_name("N");
}

void add_size(CLI::App& command, const std::string& name, std::size_t& target, const std::string& help);

void add_threads(CLI::App& command, SweepOptions& options);
void add_backend(CLI::App& command, SweepOptions& options);
// Those two, and the memory budget.
void add_resources(CLI::App& command, SweepOptions& options);

// With --data-root.
void add_sweep_files(CLI::App& command, SweepOptions& options, bool required = true);
void add_shuffle(CLI::App& command, SweepOptions& options);

void add_out(CLI::App& command, SweepOptions& options);
void add_no_report(CLI::App& command, SweepOptions& options);
// Those two, and --json.
void add_output(CLI::App& command, SweepOptions& options);

// Named as the keys of [[data]].
void add_read_options(CLI::App& command, io::ReadOptions& options);

void add_shard_option(CLI::App& command, std::optional<Shard>& target);
void add_cluster_commands(CLI::App& app, Arguments& arguments);
void add_model_commands(CLI::App& app, Arguments& arguments);

}  // namespace eegsweep::cli
