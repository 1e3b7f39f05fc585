// Output files that appear whole or not at all.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "formats/formats.hpp"

namespace cli {

// Each file is written beside its target under another name. None replaces its target before
// commit(), and a failure or a signal removes them all.
class Outputs {
 public:
  Outputs();
  Outputs(const Outputs&) = delete;
  Outputs& operator=(const Outputs&) = delete;
  ~Outputs();

  // "-", a pipe or a device is written directly.
  void write(const std::string& path, const std::function<void(const Sink&)>& produce);
  void text(const std::string& path, const std::string& text) {
    write(path, [&](const Sink& sink) { sink(text); });
  }
  void arrays(const std::string& path, const Named& named) {
    write(path, [&](const Sink& sink) { write_arrays(named, path, sink); });
  }
  void array(const std::string& path, const char* name, Array array) {
    Named one;
    one.emplace_back(name, std::move(array));
    arrays(path, one);
  }
  void commit();

 private:
  std::vector<std::string> targets_;
};

}  // namespace cli
