// eegsweep._core: the C++ API as it is. The Python beside it gives it NumPy's and pandas' shapes.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "eegsweep/eegsweep.hpp"

namespace eegsweep {
namespace {

namespace nb = nanobind;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;
template <std::size_t axes>
using Samples = nb::ndarray<const double, nb::ndim<axes>, nb::c_contig, nb::device::cpu>;

template <class Make>
nb::bytes bytes_from(const Make& make) {
  const std::string made = [&] {
    const nb::gil_scoped_release unlocked;
    return make();
  }();
  return nb::bytes(made.data(), made.size());
}

// Messages hold file names, which need not be UTF-8.
nb::object message_text(std::string_view message) {
  return nb::steal(
      PyUnicode_DecodeUTF8(message.data(), static_cast<Py_ssize_t>(message.size()), "backslashreplace"));
}

auto warning_handler(nb::handle warn) {
  return [warn](const std::string& message) {
    const nb::gil_scoped_acquire locked;
    warn(message_text(message));
  };
}

void bind_errors(nb::module_& module) {
  PyObject* type = PyErr_NewExceptionWithDoc(
      "eegsweep.InputError", "A fault in a sweep, its data or an argument.", PyExc_ValueError, nullptr);
  module.attr("InputError") = nb::handle(type);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* raised) {
        try {
          std::rethrow_exception(thrown);
        } catch (const InputError& error) {
          PyErr_SetObject(static_cast<PyObject*>(raised), message_text(error.what()).ptr());
        }
      },
      type);
}

void bind_run(nb::module_& module) {
  nb::class_<SweepSource>(module, "SweepSource")
      .def(nb::init<std::filesystem::path, std::optional<std::string>>(), nb::arg("file"),
           nb::arg("text") = nb::none());
  nb::class_<RunProgress>(module, "Progress", "How far a run's current stage has come.")
      .def_ro("task", &RunProgress::task)
      .def_ro("stage", &RunProgress::stage)
      .def_ro("stages", &RunProgress::stages)
      .def_ro("rows_done", &RunProgress::rows_done)
      .def_ro("rows", &RunProgress::rows)
      .def_ro("fraction", &RunProgress::fraction)
      .def_ro("seconds", &RunProgress::seconds);
  nb::class_<RunOptions>(module, "RunOptions")
      .def(nb::init<>())
      .def_rw("data_root", &RunOptions::data_root)
      .def_rw("threads", &RunOptions::threads)
      .def_rw("memory", &RunOptions::memory)
      .def_rw("backend", &RunOptions::backend)
      .def_rw("gpu_memory", &RunOptions::gpu_memory)
      .def_rw("precision", &RunOptions::precision)
      .def_rw("shuffle_labels", &RunOptions::shuffle_labels)
      .def_rw("writes_report", &RunOptions::writes_report);

  module.def("run", [](const std::vector<SweepSource>& sweep, const std::filesystem::path& out,
                       RunOptions options, nb::handle show, nb::handle warn) {
    options.on_warning = warning_handler(warn);
    options.on_progress = [show](const RunProgress& progress) {
      const nb::gil_scoped_acquire locked;
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      show(RunProgress(progress));
      return true;
    };
    return bytes_from([&] { return run(sweep, out, options).json; });
  });
  module.def("plan", [](const std::vector<SweepSource>& sweep, RunOptions options, nb::handle warn) {
    options.on_warning = warning_handler(warn);
    return bytes_from([&] { return plan(sweep, options); });
  });
  module.def("recipe_names", &recipe_names);
  module.def("version", &library_version);
}

void bind_results(nb::module_& module) {
  nb::enum_<ParameterType>(module, "ParameterType")
      .value("flag", ParameterType::flag)
      .value("whole", ParameterType::whole)
      .value("real", ParameterType::real)
      .value("text", ParameterType::text);
  nb::class_<Results>(module, "Results")
      .def(nb::init<std::filesystem::path>(), Unlocked())
      .def("classes", &Results::classes)
      .def("subjects", &Results::subjects)
      .def("parameters", &Results::parameters)
      .def("parameter_types", &Results::parameter_types)
      .def("sweep", &Results::sweep)
      .def("warnings", &Results::warnings)
      .def("missing_rows", &Results::missing_rows, Unlocked())
      .def("csv", [](const Results& results,
                     const std::string& name) { return bytes_from([&] { return results.csv(name); }); })
      .def("fold_scores", &Results::fold_scores, Unlocked())
      .def("write_report", &Results::write_report, Unlocked());
}

void bind_model(nb::module_& module) {
  nb::class_<Montage>(module, "Montage").def(nb::init<std::vector<std::string>, double>());
  nb::class_<Prediction>(module, "Prediction")
      .def_ro("label", &Prediction::label)
      .def_ro("scores", &Prediction::scores);
  nb::class_<TrialPrediction>(module, "TrialPrediction")
      .def_ro("segment", &TrialPrediction::segment)
      .def_ro("onset", &TrialPrediction::onset)
      .def_ro("event", &TrialPrediction::event)
      .def_ro("truth", &TrialPrediction::truth)
      .def_ro("prediction", &TrialPrediction::prediction);
  nb::class_<Model>(module, "Model")
      .def_static(
          "fit",
          [](const std::filesystem::path& results, const std::string& subject,
             const std::map<std::string, std::string>& cells,
             std::size_t threads) { return Model::fit(results, subject, cells, threads); },
          Unlocked())
      .def_static("load", &Model::load, Unlocked())
      .def_static("from_bytes",
                  [](const nb::bytes& bytes) {
                    return Model::from_bytes({bytes.c_str(), bytes.size()});
                  })
      .def("save", &Model::save, Unlocked())
      .def("to_bytes", [](const Model& model) { return bytes_from([&] { return model.bytes(); }); })
      .def("classes", &Model::classes)
      .def("channels", &Model::channels)
      .def("configuration", &Model::configuration)
      .def("rate", &Model::rate)
      .def("samples", &Model::samples)
      .def(
          "predict",
          [](const Model& model, const Samples<3>& trials, const Montage& montage,
             std::optional<double> start) {
            return model.predict({trials.data(), trials.size()}, trials.shape(0), montage, start);
          },
          nb::arg(), nb::arg(), nb::arg().none(), Unlocked())
      .def(
          "predict_file",
          [](const Model& model, const std::filesystem::path& recording,
             const std::vector<std::string>& events,
             nb::handle warn) { return model.predict_file(recording, events, warning_handler(warn)); },
          Unlocked());
}

void bind_stream(nb::module_& module) {
  nb::class_<Decision>(module, "Decision")
      .def_ro("end", &Decision::end)
      .def_ro("window", &Decision::window)
      .def_ro("vote", &Decision::vote)
      .def_ro("is_final", &Decision::is_final);
  nb::class_<Stream>(module, "Stream")
      .def(nb::init<const Model&, const Montage&, bool>())
      .def("cue", &Stream::cue)
      .def(
          "push",
          [](Stream& stream, const Samples<2>& samples) {
            return stream.push({samples.data(), samples.size()});
          },
          Unlocked());
}

}  // namespace
}  // namespace eegsweep

NB_MODULE(_core, module) {
  // Objects that a notebook still holds when it ends are no leak of ours.
  nanobind::set_leak_warnings(false);
  eegsweep::bind_errors(module);
  eegsweep::bind_run(module);
  eegsweep::bind_results(module);
  eegsweep::bind_model(module);
  eegsweep::bind_stream(module);
}
