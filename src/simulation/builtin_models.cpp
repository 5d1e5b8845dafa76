#include "simulation/builtin_models.hpp"

#include "models/broadwell.hpp"
#include "models/jinxin.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

template <class Source>
BuiltinModel jinxin(const std::string& source) {
  return {"jinxin",
          source,
          {.build = [](double a) { return make_model(JinXin<Source>(a)); },
           .takes_a = true,
           .has_burgers_limit = true,
           .label = concat("jinxin, ", source, " source"),
           .options = {"-model jinxin", "-jinxin_source " + source}}};
}

BuiltinModel broadwell() {
  return {"broadwell",
          "",
          {.build = [](double /*a*/) { return make_model(Broadwell{}); },
           .takes_a = false,
           .label = "broadwell",
           .options = {"-model broadwell"}}};
}

}  // namespace

const std::vector<BuiltinModel>& builtin_models() {
  static const std::vector<BuiltinModel> models{jinxin<NonlinearSource>("nonlinear"),
                                                jinxin<ClassicSource>("classic"),
                                                jinxin<SingularSource>("singular"), broadwell()};
  return models;
}

const BuiltinModel& builtin_model(const std::string& name, const std::string& source) {
  for (const BuiltinModel& model : builtin_models()) {
    if (model.name == name && (source.empty() || model.source == source)) return model;
  }
  refuse("there is no model ", in_quotes(name), " with the source ", in_quotes(source));
}

}  // namespace aprelax
