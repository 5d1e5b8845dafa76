#include "problem/known_models.hpp"

#include <set>

#include "models/broadwell.hpp"
#include "models/jinxin.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

template <class Source>
KnownModel jinxin(const std::string& source) {
  return {"jinxin",
          source,
          {.build = [](double a) { return detail::compile(JinXin<Source>(a)); },
           .takes_a = true,
           .has_burgers_limit = true,
           .label = concat("jinxin, ", source, " source"),
           .options = {"-model jinxin", "-jinxin_source " + source}}};
}

KnownModel broadwell() {
  return {"broadwell",
          "",
          {.build = [](double /*a*/) { return detail::compile(Broadwell{}); },
           .takes_a = false,
           .label = "broadwell",
           .options = {"-model broadwell"}}};
}

std::vector<KnownModel>& registry() {
  static std::vector<KnownModel> models{jinxin<NonlinearSource>("nonlinear"),
                                        jinxin<ClassicSource>("classic"),
                                        jinxin<SingularSource>("singular"), broadwell()};
  return models;
}

void check_header(const ModelTraits& model) {
  const auto is_plain = [](const std::string& name) {
    return !name.empty() &&
           name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  };
  const std::string subject = concat("the model ", in_quotes(model.name), ": ");
  if (!is_plain(model.name) || model.name == "jinxin" || model.name == "broadwell") {
    refuse(subject, "its name must be new, and of small letters, digits and _");
  }
  std::set<std::string> taken{"x", "time", "eps", "file", "equilibrium"};
  for (const std::string& field : model.fields) {
    if (!is_plain(lower_case(field)) || !taken.insert(lower_case(field)).second) {
      refuse(subject, in_quotes(field), " cannot be the name of a field");
    }
  }
  if (model.relaxed_count < 1 || model.conserved_count() < 1 || !(model.largest_speed() > 0)) {
    refuse(subject, "it needs a conserved field, a relaxed field and a speed that is not 0");
  }
  for (int i = 0; i < model.field_count(); ++i) {
    for (int j = 0; j < model.field_count(); ++j) {
      double entry = i == j ? -1 : 0;
      for (int k = 0; k < model.field_count(); ++k)
        entry += model.to_fields[i][k] * model.to_characteristic[k][j];
      if (!(std::abs(entry) < 1e-9)) refuse(subject, "to_fields must undo to_characteristic");
    }
  }
}

}  // namespace

const std::vector<KnownModel>& known_models() { return registry(); }

void detail::add_model(ModelPtr model) {
  check_header(*model);
  const std::string name = model->name;
  std::erase_if(registry(), [&](const KnownModel& known) { return known.name == name; });
  registry().push_back({name,
                        "",
                        {.build = [model = std::move(model)](double /*a*/) { return model; },
                         .is_users_own = true,
                         .label = name,
                         .options = {"-model " + name}}});
}

const KnownModel& known_model(const std::string& name, const std::string& source) {
  for (const KnownModel& model : known_models()) {
    if (model.name == name && (source.empty() || model.source == source)) return model;
  }
  refuse("there is no model ", in_quotes(name), " with the source ", in_quotes(source));
}

}  // namespace aprelax
