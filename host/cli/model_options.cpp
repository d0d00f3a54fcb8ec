#include "host/cli/model_commands.hpp"
#include "host/cli/options.hpp"

namespace eegsweep::cli {

void add_model_commands(CLI::App& app, Arguments& arguments) {
  const auto options = std::make_shared<ModelOptions>();

  CLI::App* command =
      add_command(app, arguments, "fit", "Train one configuration of a results folder into a model file",
                  [options] { return fit(*options); });
  command->add_option("folder", options->results, "The results folder")->required()->type_name("DIR");
  command->add_option("--subject", options->subject, "Whose trials to train on")->type_name("NAME");
  command->add_option("--out", options->model, "The model file")->required()->type_name("MODEL");
  command
      ->add_option("--set", options->cells,
                   "Take the best of the rows that have this value, such as classifier=lda")
      ->type_name("COLUMN=VALUE")
      ->allow_extra_args(false);
  add_count(*command, "--threads", options->threads, 1, 1024, "Threads to use (default: every core)");

  command = add_command(app, arguments, "predict", "Label new recordings with a model, and print CSV",
                        [options] { return predict(*options); });
  command->add_option("model", options->model, "The model file")->required()->type_name("MODEL");
  command->add_option("files", options->recordings, "The recordings")->required()->type_name("FILE");
  command
      ->add_option("--codes", options->codes,
                   "The events to label, with commas between (default: the classes')")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_read_options(*command, options->reading);
}

}  // namespace eegsweep::cli
