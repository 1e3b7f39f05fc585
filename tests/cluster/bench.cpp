// Times the distributed calls beside ScaLAPACK's, and beside the serial reduction on as many
// threads as there are ranks. Usage: bench_cluster ORDER...
#include <fmt/format.h>

#include <thread>

#include "cluster/cluster.hpp"

namespace test {
namespace {

constexpr int kBlock = 32;
// ScaLAPACK's calls take long enough to be timed once.
constexpr int kRuns = 3;

template <class Call>
double seconds(int runs, Call call) {
  double best = INFINITY;
  for (int run = 0; run < runs; ++run) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    call();
    // Idle ranks sleep, so that threads can have their cores.
    MPI_Request request = nullptr;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    best = std::min(best, MPI_Wtime() - start);
  }
  return best;
}

bool compare(int n) {
  const Cluster& cluster = Cluster::get();
  const auto say = [&](const char* job, double ours, const char* peer, double theirs) {
    if (cluster.rank == 0)
      fmt::print("n = {}, {}: {:.2f} s; {}: {:.2f} s; ratio {:.2f}\n", n, job, ours, peer, theirs,
                 theirs / ours);
    std::fflush(stdout);
  };
  Random random(1);
  const Dense g = random.matrix(n, n);
  const Dense a = plus(plus(g, adjoint(g)), outer(random.matrix(n, 1), random.matrix(n, 1)));
  Dealt<> dealt(a, kBlock, kBlock);
  Options options;
  options.threads = 1;
  Values ours;
  const double reduction = seconds(kRuns, [&] { reduce(dealt, options); });
  const double all = seconds(kRuns, [&] { ours = eigenvalues(dealt, options); });
  options.threads = cluster.size;
  say("reduction", reduction, "threads", seconds(kRuns, [&] {
        if (cluster.rank == 0) blocktri::reduce(a.view(), options);
      }));

  const int one = 1;
  const int no = 0;
  const int size = 4 * kBlock * (n + 4 * kBlock);
  Values work(size + n);
  Values theirs(n + kBlock);
  std::vector<int> integers(n);
  int info = 0;
  const double hessenberg = seconds(1, [&] {
    pzgehrd_(&n, &one, &n, dealt.data(), &one, &one, dealt.desc.data(), theirs.data(), work.data(),
             &size, &info);
  });
  say("reduction", reduction, "pzgehrd", hessenberg);
  say("eigenvalues", all, "pzgehrd alone", hessenberg);
  dealt.each([](Complex& entry, int i, int j) { entry = i > j + 1 ? 0 : entry; });
  say("eigenvalues", all, "pzgehrd + pzlahqr",
      hessenberg + seconds(1, [&] {
        pzlahqr_(&no, &no, &n, &one, &n, dealt.data(), dealt.desc.data(), theirs.data(), &one, &n,
                 nullptr, dealt.desc.data(), work.data(), &size, integers.data(), &n, &info);
      }));
  // The peer is timed without the Schur form, which is faster, but can then miss eigenvalues.
  theirs.resize(n);
  return match(ours, theirs) < 1e-9 || match(ours, lapack_eigenvalues(a)) < 1e-9;
}

}  // namespace
}  // namespace test

int main(int argc, char** argv) try {
  for (int i = 1; i < argc; ++i) {
    if (!test::compare(std::stoi(argv[i]))) throw std::runtime_error("the result is wrong");
  }
} catch (const std::exception& failure) {
  std::fprintf(stderr, "%s\n", failure.what());
  return 1;
}
