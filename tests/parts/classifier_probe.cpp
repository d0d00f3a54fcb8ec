#include <hwy/targets.h>

#include "host/classifiers/classifier.hpp"
#include "kernels/cpu/learning/row_span.hpp"
#include "tests/parts/probe.hpp"

namespace eegsweep::probe {
namespace {

kernels::Problem classifier_problem(const Json& question) {
  kernels::Problem problem{matrix_from(question.at("train")), question.at("labels"),
                           matrix_from(question.at("test"))};
  problem.classes = question.at("classes");
  problem.seed = question.value("seed", 1U);
  problem.class_weights = question.value("class_weights", std::vector<double>());
  problem.windows = question.value("windows", 1U);
  for (const Json& origin : question.value("origins", Json::array()))
    problem.origins.push_back({origin.at(0), origin.at(1)});
  return problem;
}

Point classifier_point(const ClassifierKind& kind, Json values) {
  if (values.contains("members"))
    values["members"] = set_of(kind.parameters[0], values["members"].get<std::vector<std::string>>());
  return {settings_from(kind.parameters, values).values()};
}

Json model_to_json(const kernels::Fitted& fitted) {
  Json json{{"arrays", Json::object()}, {"bytes", fitted.bytes}, {"parts", Json::array()}};
  for (const auto& [name, values] : fitted.arrays) json["arrays"][name] = json_of(values);
  for (const kernels::Fitted& part : fitted.parts) json["parts"].push_back(model_to_json(part));
  return json;
}

kernels::Fitted model_from_json(const Json& json) {
  kernels::Fitted fitted{.bytes = json.at("bytes")};
  for (const auto& [name, values] : json.at("arrays").items()) fitted.arrays[name] = matrix_from(values);
  for (const Json& part : json.at("parts")) fitted.parts.push_back(model_from_json(part));
  return fitted;
}

struct JsonScores : kernels::ScoreSink {
  void accept(std::size_t point, const kernels::Matrix& scores, bool converged) override {
    answers[point].push_back({{"scores", json_of(scores)}, {"converged", converged}});
  }
  void reject(std::size_t point, std::string_view reason) override {
    answers[point].push_back({{"reason", reason}});
  }

  Json answers = Json::array();  // all that each point was told
};

Json classifier_scores(const Json& question) {
  const ClassifierKind& kind = classifier_named(question.at("kind").get<std::string>());
  std::vector<Point> points;
  for (const Json& values : question.at("points")) points.push_back(classifier_point(kind, values));
  JsonScores sink;
  kind.score(classifier_problem(question), points, sink);
  return sink.answers;
}

Json classifier_targets(const Json& question) {
  Json answers = Json::array();
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    answers.push_back(classifier_scores(question));
  }
  hwy::SetSupportedTargetsForTest(0);
  return answers;
}

Json classifier_fit(const Json& question) {
  const ClassifierKind& kind = classifier_named(question.at("kind").get<std::string>());
  return model_to_json(kind.fit(classifier_problem(question), classifier_point(kind, question.at("point"))));
}

// The scores of each model, or why it is refused.
Json classifier_load(const Json& question) {
  const ClassifierKind& kind = classifier_named(question.at("kind").get<std::string>());
  const kernels::Matrix rows = matrix_from(question.at("test"));
  Json answers = Json::array();
  for (const Json& model : question.at("models")) {
    try {
      const kernels::Scorer scorer = kind.load(model_from_json(model), rows.rows(), question.at("classes"));
      answers.push_back(json_of(scorer(rows)));
    } catch (const kernels::Misfitted& error) {
      answers.push_back(error.what());
    }
  }
  return answers;
}

Json classifier_span(const Json& question) {
  const auto narrow = kernels::cpu::in_row_span(classifier_problem(question));
  return narrow ? Json::array({json_of(narrow->train), json_of(narrow->test)}) : Json();
}

Json classifier_list(const Json& /*question*/) {
  Json kinds;
  for (const ClassifierKind& kind : classifier_kinds()) {
    kinds[kind.name] = {{"fits", kind.fit != nullptr},
                        {"is_random", kind.is_random},
                        {"gives_probabilities", kind.gives_probabilities}};
  }
  return kinds;
}

const bool classifier_parts =
    add_part("classifier_scores", classifier_scores) && add_part("classifier_targets", classifier_targets) &&
    add_part("classifier_fit", classifier_fit) && add_part("classifier_load", classifier_load) &&
    add_part("classifier_span", classifier_span) && add_part("classifier_list", classifier_list);

}  // namespace
}  // namespace eegsweep::probe
