// The blocktri command: its flags, and its exit status.
#include <CLI/CLI.hpp>
#include <cstdio>

#include "commands.hpp"

namespace cli {
namespace {

constexpr int kFailure = 1;
constexpr int kUsage = 2;

CLI::Range between(Index least, Index most) { return {least, most}; }

class Parser {
 public:
  explicit Parser(Arguments& args) : args_(args) {
    app.require_subcommand(1);
    app.set_version_flag("--version", std::string("blocktri ") + blocktri_version() + " (" +
                                          blocktri_simd_target() + ")");
    app.footer("Files are Matrix Market, NumPy .npy or plain tables; - is standard input.");

    CLI::App* sub = on_matrix("reduce", "Reduce a matrix to block tridiagonal form", run_reduce,
                              "--spy,--plot");
    sub->add_option("--t", args.t, "Write T to this file");
    sub->add_option("--u", args.u, "Write U to this file");

    sub = on_matrix("eig", "Eigenvalues and eigenvectors", run_eig);
    sub->add_option("--method", args.method, "How to find the eigenvalues")
        ->check(CLI::IsMember({"auto", "aberth", "qr", "lapack"}));
    sub->add_option("--values", args.values, "Write the eigenvalues to this file");
    sub->add_option("--right", args.right, "Write the right eigenvectors to this file");
    sub->add_option("--left", args.left, "Write the left eigenvectors to this file");
    sub->add_flag("--condition", args.condition, "List the condition numbers too");

    add_response(on_matrix("response", "The transfer function C (sI - A)^-1 B", run_response));

    sub = on_matrix("pseudospectrum", "The smallest singular value of sI - A on a grid",
                    run_pseudospectrum);
    sub->add_option("--grid", args.grid, "Points along each side")
        ->check(between(2, 2000))
        ->capture_default_str();
    sub->add_option("--box", args.box, "XMIN XMAX YMIN YMAX; around the spectrum by default")
        ->expected(4)
        ->allow_extra_args(false);

    sub = on_matrix("qr", "The rank above the profile under shifted QR steps", run_qr);
    sub->add_option("--steps", args.steps, "At most this many steps")
        ->check(between(0, 1000000))
        ->capture_default_str();
    sub->add_flag("--hessenberg", args.hessenberg, "Start from a Hessenberg form instead");

    sub = on_file("roots", "The roots of a polynomial, from its coefficients in ascending order",
                  run_roots, "--plot");
    sub->add_option("--basis", args.basis, "The basis of the coefficients")
        ->check(CLI::IsMember({"monomial", "chebyshev"}));
    sub->add_flag("--descending", args.descending, "The leading coefficient comes first");
    sub->add_option("--values", args.values, "Write the roots to this file");

    sub = app.add_subcommand("gallery", "Write an example matrix");
    sub->footer("Matrices:\n" + gallery_list());
    sub->add_option("NAME", args.name, "Which matrix")->required();
    sub->add_option("N", args.recipe.n, "Its order")->required()->check(between(0, 46340));
    sub->add_option("-o,--output", args.out,
                    "The file; Matrix Market on standard output by default");
    sub->add_option("--rank", args.recipe.rank, "The rank k of the perturbation")
        ->check(between(0, 46340))
        ->capture_default_str();
    sub->add_option("--seed", args.recipe.seed, "The seed of its random numbers")
        ->capture_default_str();
    add_max_size(sub);
  }

  CLI::App app{
      "Block tridiagonal forms of normal plus low-rank matrices, and what they make cheap.",
      "blocktri"};
  void (*command)(Job&) = nullptr;  // none for the gallery

 private:
  void add_max_size(CLI::App* sub) {
    sub->add_option("--max-size", args_.max_size, "Refuse a matrix beyond this order")
        ->check(between(1, 1000000))
        ->capture_default_str();
  }

  CLI::App* on_file(const char* name, const char* description, void (*run)(Job&),
                    const char* plot) {
    CLI::App* sub = app.add_subcommand(name, description);
    sub->callback([this, run] { command = run; });
    sub->add_option("FILE", args_.file, "The input")->required();
    sub->add_flag("--json", args_.json, "Print JSON instead of text");
    sub->add_option(plot, args_.plot, "Draw the result into this SVG file");
    sub->add_option("--threads", args_.threads, "Threads for our kernels")->check(between(0, 1024));
    sub->add_option("--decimal", args_.decimal, "The decimal mark, where a file is ambiguous")
        ->check(CLI::IsMember({"point", "comma"}));
    add_max_size(sub);
    return sub;
  }

  CLI::App* on_matrix(const char* name, const char* description, void (*run)(Job&),
                      const char* plot = "--plot") {
    CLI::App* sub = on_file(name, description, run, plot);
    sub->add_option("--tol", args_.tolerance, "The most to drop from A, relative to its norm")
        ->check(CLI::Range(0.0, 0.5));
    sub->add_option("--route", args_.route, "The route to the form")
        ->check(CLI::IsMember({"auto", "lanczos"}));
    sub->add_option("--max-rank", args_.max_rank, "Look for a commutator up to this rank")
        ->check(between(0, 46340));
    return sub;
  }

  void add_response(CLI::App* sub) {
    const auto coordinate = between(1, 46340);
    sub->add_option("--b", args_.b, "Read B, n by m, from this file")
        ->excludes(sub->add_option("--input", args_.input, "Or take B as this unit vector, from 1")
                       ->check(coordinate)
                       ->capture_default_str());
    sub->add_option("--c", args_.c, "Read C, p by n, from this file")
        ->excludes(sub->add_option("--output", args_.output, "Or take C as this unit row, from 1")
                       ->check(coordinate)
                       ->capture_default_str());
    CLI::Option* shifts =
        sub->add_option("--shifts", args_.shifts, "Read the shifts s from this file");
    sub->add_option("--from", args_.from, "Or take s = iw from this w")->excludes(shifts);
    sub->add_option("--to", args_.to, "up to this one; both default to the spectrum's range")
        ->excludes(shifts);
    sub->add_option("--points", args_.points, "The number of frequencies")
        ->check(between(1, 10000000))
        ->capture_default_str()
        ->excludes(shifts);
    sub->add_flag("--linear", args_.linear, "Space them evenly, not geometrically")
        ->excludes(shifts);
  }

  Arguments& args_;
};

int run(int argc, char** argv) {
  Arguments args;
  Parser parser(args);
  try {
    parser.app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return parser.app.exit(error) == 0 ? 0 : kUsage;
  }
  Outputs outputs;
  if (parser.command == nullptr) {
    check_size(args.recipe.n, args.recipe.n, 0, {Shape::kSquare, args.max_size});
    outputs.array(args.out, gallery_matrix(args.name, args.recipe));
  } else {
    Job job(args, outputs);
    parser.command(job);
    outputs.text("-", args.json ? job.result.json() : job.result.text());
  }
  outputs.commit();
  return 0;
}

}  // namespace
}  // namespace cli

int main(int argc, char** argv) {
  try {
    return cli::run(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs("blocktri: out of memory\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "blocktri: %s\n", error.what());
  }
  return cli::kFailure;
}
