#include "host/cli/options.hpp"

#include <charconv>

#include "host/io/limits.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cli {

CLI::App* add_command(CLI::App& app, Arguments& arguments, const std::string& name, const std::string& help,
                      const std::function<int()>& command) {
  return app.add_subcommand(name, help)->callback([&arguments, command] { arguments.command = command; });
}

std::optional<std::uint64_t> parse_count(const std::string& text) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

void add_size(CLI::App& command, const std::string& name, std::size_t& target, const std::string& help) {
  const auto read = [&target, name](const std::string& text) {
    const auto bytes = parse_bytes(text);
    if (!bytes || *bytes < 1 << 20) throw CLI::ValidationError(name, "must be a size, such as 512M or 4G");
    target = *bytes;
  };
  command.add_option_function<std::string>(name, read, help)->type_name("SIZE");
}

void add_threads(CLI::App& command, SweepOptions& options) {
  add_count(command, "--threads", options.resources.threads, 1, 1024, "Threads to use (default: every core)");
}

void add_backend(CLI::App& command, SweepOptions& options) {
  command.add_option("--backend", options.backend.name, "Where to compute (default: auto)")
      ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
  kernels::DeviceOptions& device = options.backend.options;
  add_size(command, "--gpu-memory", device.memory_bytes,
           "About the most to take on each GPU (default: 80% of what is free)");
  const auto read_precision = [&device](const std::string& text) {
    device.precision = text == "mixed" ? kernels::Precision::mixed : kernels::Precision::full;
  };
  command.add_option_function<std::string>("--precision", read_precision, "On a GPU (default: double)")
      ->check(CLI::IsMember({"double", "mixed"}));
}

void add_resources(CLI::App& command, SweepOptions& options) {
  add_threads(command, options);
  add_size(command, "--memory", options.resources.memory,
           "Memory budget, such as 4G (default: half of the machine's or the job's)");
  add_backend(command, options);
}

void add_sweep_files(CLI::App& command, SweepOptions& options, bool required) {
  command.add_option("files", options.files, "Sweep files; a later key wins")
      ->required(required)
      ->type_name("FILE.toml");
  command.add_option("--data-root", options.data_root, "The folder that file patterns start from")
      ->type_name("DIR");
}

void add_shuffle(CLI::App& command, SweepOptions& options) {
  add_count(command, "--shuffle-labels", options.shuffle_seed, 0, std::numeric_limits<std::uint64_t>::max(),
            "Shuffle the labels with this seed, as a sanity check");
}

void add_out(CLI::App& command, SweepOptions& options) {
  command.add_option("--out", options.out, "The results folder")->required()->type_name("DIR");
}

void add_no_report(CLI::App& command, SweepOptions& options) {
  command.add_flag("--no-report", options.skips_report, "Do not write DIR/report.html");
}

void add_output(CLI::App& command, SweepOptions& options) {
  add_out(command, options);
  command.add_flag("--json", options.json, "Print the summary as JSON");
  add_no_report(command, options);
}

void add_read_options(CLI::App& command, io::ReadOptions& options) {
  const auto add_number = [&](const std::string& name, std::optional<double>& target, double least,
                              double most, const std::string& help) {
    const auto read = [&target, name, least, most](const std::string& text) {
      target = parse_number(text);
      if (!target || *target < least || *target > most)
        throw CLI::ValidationError(name, "must be a number from " + by_value(std::to_string(least)) + " to " +
                                             by_value(std::to_string(most)));
    };
    command.add_option_function<std::string>(name, read, help)->type_name("NUMBER");
  };
  add_number("--rate", options.rate, io::limits::lowest_rate, io::limits::highest_rate,
             "Sampling rate in Hz");
  add_number("--time-zero", options.time_zero, -86400, 86400,
             "Seconds from a cut trial's first sample to its event");
  command.add_option("--channel-names", options.channel_names, "Channel names, with commas between")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.add_option("--unit", options.unit, "The samples' unit")
      ->check(CLI::IsMember({"V", "mV", "uV", "nV"}));
  command.add_option("--trigger", options.trigger, "The channel or column that holds event codes");
  command.add_option("--events", options.events, "A file of events")->type_name("FILE");
  command.add_option("--event-column", options.event_column, "The column of that file that holds the codes");
  command.add_option("--variable", options.variable, "The array of signals in a MAT or NPZ file");
  command.add_option("--axes", options.axes, "That array's axes, such as trials,channels,samples")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember({"trials", "channels", "samples"}));
  command.add_option("--labels-variable", options.labels_variable, "The array of labels");
  command.add_option("--onsets-variable", options.onsets_variable, "The array of each cue's sample");
}

}  // namespace eegsweep::cli
