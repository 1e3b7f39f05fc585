// Many callers at once get the bits of a serial run.
#include <atomic>
#include <filesystem>
#include <thread>

#include "support/suite.hpp"

namespace test {
namespace {

constexpr int kCallers = 6;

// Everything that one caller computes from a form.
Values answers(const Form& form) {
  const Dense b = column(Values(form.report().n, 1));
  Values all = entries(form.t());
  for (const Values& more :
       {form.eigenvalues(), entries(form.eigen().right),
        entries(form.response(b.view(), adjoint(b).view(), Values(40, 3.0 * kI)).values)}) {
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

struct Callers {
  std::vector<Dense> matrices;
  std::vector<Values> serial;
  std::unique_ptr<Form> shared;
  std::unique_ptr<blocktri::Model> model;
  Values branches;
  std::atomic<int> agreed = 0;

  Callers() {
    Random random(1);
    for (int i = 0; i < kCallers; ++i) {
      matrices.push_back(
          perturbed(family(i % 2 == 0 ? "line" : "unitary"), 200 + 10 * i, 1, random).a());
      serial.push_back(answers(reduce(matrices.back())));
    }
    shared = std::make_unique<Form>(reduce(matrices[1]));
    const Dense x = random.matrix(300, 2);
    model = std::make_unique<blocktri::Model>(
        blocktri::model_diagonal(entries(random.matrix(300, 1)), x.view(), x.view()));
    branches = entries(model->sweep({1, 1.1}));
  }

  void run(int i) {
    blocktri_form* none = nullptr;
    blocktri_zreduce(-1 - i, nullptr, 1, nullptr, &none);
    const bool same = answers(reduce(matrices[i])) == serial[i] && answers(*shared) == serial[1] &&
                      entries(model->sweep({1, 1.1})) == branches;
    const bool own_message =
        std::string(blocktri_error_message()).starts_with(fmt::format("n is {}", -1 - i));
    agreed += same && own_message ? 1 : 0;
  }
};

TEST(from_plain_threads) {
  Callers callers;
  std::vector<std::thread> threads;
  threads.reserve(kCallers);
  for (int i = 0; i < kCallers; ++i) threads.emplace_back([&callers, i] { callers.run(i); });
  for (std::thread& thread : threads) thread.join();
  CHECK(callers.agreed == kCallers);
}

TEST(from_inside_an_openmp_region) {
  Callers callers;
#pragma omp parallel for num_threads(3)
  for (int i = 0; i < kCallers; ++i) callers.run(i);
  CHECK(callers.agreed == kCallers);
}

// The most threads that the process has at any report of a reduction.
Index most_threads(const Dense& a) {
  Index most = 0;
  Options options;
  options.threads = 3;
  options.progress_data = &most;
  options.progress = [](void* data, const char*, double) {
    const Index now = std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
    *static_cast<Index*>(data) = std::max(*static_cast<Index*>(data), now);
    return 0;
  };
  reduce(a, false, options).eigenvalues(options);
  return most;
}

TEST(no_thread_starts_inside_an_openmp_region) {
  Random random(3);
  const Dense a = perturbed(family("line"), 400, 1, random).a();
  Index before = 0;
  Index inside = 0;
#pragma omp parallel num_threads(2)
#pragma omp single
  {
    before = std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
    inside = most_threads(a);
  }
  CHECK(inside <= before);
  CHECK(most_threads(a) > inside);
}

TEST(any_thread_count_is_accurate_and_repeats) {
  Random random(2);
  for (const char* name : {"line", "unitary"}) {
    const Dense a = perturbed(family(name), 330, 2, random).a();
    for (const Index threads : {1, 2, 5}) {
      Options options;
      options.threads = threads;
      const Form form = reduce(a, false, options);
      CHECK_FORM(a, form, 1);
      CHECK(entries(reduce(a, false, options).t()) == entries(form.t()));
      CHECK(form.eigenvalues(options) == form.eigenvalues(options));
      CHECK_AT_MOST(match(form.eigenvalues(options), form.eigenvalues()), 1e-12);
    }
  }
}

}  // namespace
}  // namespace test
