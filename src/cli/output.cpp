#include "output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <climits>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <system_error>

namespace cli {
namespace {

// Fixed storage, since a signal handler reads it.
std::array<std::array<char, PATH_MAX>, 8> temporaries;
std::atomic<std::size_t> staged = 0;

void remove_temporaries() {
  for (std::size_t i = 0; i < staged; ++i) unlink(temporaries[i].data());
}

void on_signal(int number) {
  remove_temporaries();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void require(bool worked, const std::string& path) {
  if (!worked)
    throw std::system_error(errno, std::generic_category(),
                            "cannot write " + (path == "-" ? "to standard output" : path));
}

}  // namespace

Outputs::Outputs() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(number, on_signal) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  // These two become errors of the write that meets them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

Outputs::~Outputs() {
  remove_temporaries();
  staged = 0;
}

void Outputs::write(const std::string& path, const std::function<void(const Sink&)>& produce) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  const bool direct = path == "-" || (exists && !S_ISREG(old.st_mode));
  int descriptor = -1;
  if (direct) {
    descriptor = path == "-" ? dup(STDOUT_FILENO) : open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    require(!exists || access(path.c_str(), W_OK) == 0, path);
    // Through a symbolic link, to the file that it names.
    const std::filesystem::path target =
        exists ? std::filesystem::canonical(path) : std::filesystem::absolute(path);
    auto& name = temporaries.at(staged);
    std::snprintf(name.data(), name.size(), "%s/.blocktri-XXXXXX", target.parent_path().c_str());
    ++staged;
    descriptor = mkstemp(name.data());
    targets_.push_back(target);
  }
  require(descriptor >= 0, path);
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(fdopen(descriptor, "wb"), close);
  require(file != nullptr, path);
  produce([&](std::string_view bytes) {
    require(bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file.get()) == 1, path);
  });
  require(std::fflush(file.get()) == 0, path);
  if (direct) return;
  const mode_t mask = umask(0);
  umask(mask);
  // Some file systems have no modes; that is no reason to lose the result.
  fchmod(descriptor, exists ? old.st_mode & 0777 : 0666 & ~mask);
  require(fsync(descriptor) == 0, path);
}

void Outputs::commit() {
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    require(std::rename(temporaries[i].data(), targets_[i].c_str()) == 0, targets_[i]);
  }
  staged = 0;
}

}  // namespace cli
