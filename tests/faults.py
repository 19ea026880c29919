"""Breaks each bound on purpose, one fault at a time, and checks that the tests notice.
Where a test fails on a false proof, the checker must have refused its certificate.

Usage: python tests/faults.py [part of a fault's name]. Needs gcc, Cython and pytest.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

TOP = Path(__file__).parent.parent
TESTS = "tests/bounds/test_near_ties.py"

# For each fault, whose first words select the tests: a file, a piece of it, and its replacement.
FAULTS = {
    "flows: close 1e-6 early": (
        "src_c/proof/flow_bound.c",
        "remaining = tree->target - theta",
        "remaining = tree->target * (1 - 1e-6) - theta",
    ),
    "flows: take the wrong end of the range": (
        "src_c/proof/flow_bound.c",
        "remaining > 0 ? volumes.high : volumes.low",
        "remaining > 0 ? volumes.low : volumes.high",
    ),
    "flows: skip the lightest sets": (
        "src_c/proof/flow_bound.c",
        "claim->lightest / tree->target / ROUND_UP",
        "claim->lightest / tree->target * 1e8",
    ),
    "flows: lose a subtree": (
        "dsi/_bounds/branching/tree.py",
        "branch.decisions[depth] ^ _INSIDE",
        "branch.decisions[depth]",
    ),
    "flows: have a real target 1e-6 low": (
        "src_c/proof/claim.c",
        "lesser(tolerance, GREATEST_TOLERANCE)",
        "lesser(tolerance, GREATEST_TOLERANCE) - 1e-6",
    ),
    "flows: have a whole target 1e-6 low": (
        "src_c/proof/claim.c",
        "(1 - spacing / 2)",
        "(1 - 1e-6)",
    ),
    "flows: have capacities 1e-6 high": (
        "src_c/support/arithmetic.h",
        "lesser(weight * scale,",
        "lesser(weight * scale * (1 + 1e-6),",
    ),
    "flows: skip the next fraction below": (
        "dsi/_bounds/claim.py",
        "q = limit - (limit - pow(a, -1, b)) % b",
        "q = pow(a, -1, b) or 1",
    ),
    "gcd: comes from the degrees alone": (
        "dsi/_model/model.py",
        "if weight > 1:",
        "if False:",
    ),
    "enumeration: has a target 1e-6 low": (
        "src_c/proof/enumerate.c",
        "cut <= rate * vol",
        "cut <= rate * (1 - 1e-6) * vol",
    ),
    "enumeration: prunes by the dearer side": (
        "src_c/proof/enumerate.c",
        "least_cut += lesser(",
        "least_cut += greater(",
    ),
    "quadratics: show a rate 0.1% low": (
        "src_c/proof/quadratic.c",
        "q->rate = ldexp(tree->target,",
        "q->rate = ldexp(tree->target * 0.999,",
    ),
    "quadratics: round the cut up too far": (
        "src_c/proof/quadratic.c",
        "q->offset = ldexp(heaviest,",
        "q->offset = ldexp(heaviest - gcd / 100,",
    ),
    "quadratics: narrow the range": (
        "src_c/proof/quadratic.c",
        "search->vol_shift - 1)",
        "search->vol_shift - 2)",
    ),
    "quadratics: lose volumes between the halves": (
        "src_c/proof/tree.c",
        "middle + gcd,",
        "middle + 2 * gcd,",
    ),
    "quadratics: trust the relaxation": (
        "src_c/proof/cholesky.c",
        "if (!(multipliers.range >= 0)) return 0;",
        "if (multipliers.range >= 0) return 1;",
    ),
    "thinned and runner_up: an arc gains weight": (
        "src_c/proof/thin.c",
        "lesser(head_height / tail_height, 1)",
        "lesser(head_height / tail_height, 2)",
    ),
    "thinned: the arcs face the wrong way": (
        "src_c/proof/quadratic.c",
        "reversed(branch->thinned)",
        "*branch->thinned",
    ),
    "ranges: leave volumes out": (
        "dsi/_bounds/branching/methods.py",
        "upper._replace(least=middle)",
        "upper._replace(least=1.2 * middle)",
    ),
    "spectral: takes a negative pivot": (
        "src_c/proof/cholesky.c",
        "if (!(pivot > 0 && pivot < INFINITY)) return 0;",
        "pivot = column[diagonal] = fabs(pivot);",
    ),
    "routing: accepts a congestion of 1.02": (
        "dsi/_bounds/routing/bound.py",
        "if bound >= target > 0",
        "if 1.02 * bound >= target > 0",
    ),
    "routing: rounds the congestion down": (
        "dsi/_bounds/routing/loads.py",
        "(1 + LOAD_ERROR)",
        "(1 - LOAD_ERROR)",
    ),
    "district: counts what is stuck": (
        "dsi/_bounds/routing/loads.py",
        " * self._demands.coverage /",
        " /",
    ),
    "routing: loses 0.1% of the flow": (
        "src_c/proof/paths.c",
        "add_flow(paths, way, flow, e, amount);",
        "add_flow(paths, way, flow, e, amount * 0.999);",
    ),
    "routing: counts what it dropped": (
        "src_c/proof/route.c",
        "(1 - router.dropped / routing.least)",
        "(1 - router.dropped / routing.least / 2)",
    ),
    "routing: leaves the flow at the rim": (
        "src_c/proof/route.c",
        "1 / greater(router->n_roots, 1)",
        "0.99 / greater(router->n_roots, 1)",
    ),
    "routing: loses 0.1% of a forest's flow": (
        "src_c/proof/forest.c",
        "passed[j] += passed[i];",
        "passed[j] += passed[i] * 0.999;",
    ),
    "routing: counts what a forest missed": (
        "src_c/proof/forest_iteration.c",
        "router->dropped += share * missed;",
        "router->dropped += share * missed / 2;",
    ),
    "routing: sheds load on a detour": (
        "src_c/proof/detour.c",
        "load[last_arc] += amount;",
        "load[last_arc] += 0 * amount;",
    ),
    "within: trusts either direction's proof": (
        "dsi/_cuts/directions.py",
        "all(map(self._has_no_better_cut",
        "any(map(self._has_no_better_cut",
    ),
    "within: takes the greater bound": (
        "dsi/_cuts/directions.py",
        "min(_sure_bound(direction)",
        "max(_sure_bound(direction)",
    ),
    "within: rounds a bound up by 1e-6": (
        "dsi/_cuts/directions.py",
        "lower_bound * _ROUND_DOWN",
        "lower_bound * (1 + 1e-6)",
    ),
    "within: ends a proof 1e-6 early": (
        "dsi/_cuts/directions.py",
        "sufficient_bound * (1 + PROMISED_TOLERANCE)",
        "sufficient_bound * (1 - 1e-6)",
    ),
    "within: never turns the arcs round": (
        "dsi/_model/confinement.py",
        "asked.digraph.reversed()",
        "asked.digraph",
    ),
    "within: adds 1e-6 to the arcs": (
        "dsi/_model/confinement.py",
        "np.append(rows.data,",
        "np.append(rows.data * (1 + 1e-6),",
    ),
    "within: loses the volume outside": (
        "dsi/_model/confinement.py",
        "kernels.total(whole.vol[~is_kept])",
        "0",
    ),
}


class Copy:
    """The package in a scratch folder, built so that one file can be compiled again."""

    def __init__(self, folder):
        self.folder = folder
        for name in ("dsi", "src_c", "tests"):
            shutil.copytree(TOP / name, folder / name, ignore=shutil.ignore_patterns("*.so"))
        shutil.copy(TOP / "pyproject.toml", folder)
        self.run(sys.executable, "-m", "cython", "dsi/_core/_kernels.pyx", "-o", "bindings.c")
        self.compile([folder / "bindings.c", *folder.glob("src_c/*/*.c")])

    def run(self, *command):
        subprocess.run(command, cwd=self.folder, check=True)

    def compile(self, sources):
        flags = ["-fPIC", "-ffp-contract=off", "-Isrc_c", "-I" + sysconfig.get_path("include")]
        for source in sources:
            self.run("gcc", *flags, "-c", source, "-o", source.with_suffix(".o"))
        self.run("gcc", "-shared", *self.folder.rglob("*.o"), "-lm", "-o", "dsi/_core/_kernels.so")

    def replace(self, name, text):
        path = self.folder / name
        path.write_text(text)
        if path.suffix != ".py":
            self.compile([path] if path.suffix == ".c" else self.folder.glob("src_c/*/*.c"))

    def test(self, kind="", *, is_checked):
        """pytest's exit code, its report, and the checker's outcome for each proof."""
        log = self.folder / "checker.log"
        log.write_text("")
        command = [sys.executable, "-B", "-m", "pytest", "-xq", "-rf", TESTS, "-k", kind]
        variables = os.environ | {"DSI_CHECKER_LOG": str(log) if is_checked else ""}
        run = subprocess.run(
            command, cwd=self.folder, env=variables, capture_output=True, text=True, check=False
        )
        outcomes = [line.split(" ", 1) for line in log.read_text().splitlines()]
        return run.returncode, run.stdout, outcomes

    def judge(self, kind):
        code, report, outcomes = self.test(kind, is_checked=True)
        if code == 0:  # The faulty code does not run when a certificate is recorded.
            return (
                "caught without a certificate"
                if self.test(kind, is_checked=False)[0] == 1
                else "MISSED"
            )
        if code != 1:
            return "MISSED"
        if not outcomes or f"FAILED {outcomes[-1][1]}" not in report:
            return "caught before any proof"
        return "caught, and refused" if outcomes[-1][0] == "refused" else "MISSED by the checker"


def main(wanted=""):
    with tempfile.TemporaryDirectory() as folder:
        copy, missed = Copy(Path(folder)), 0
        code, _, outcomes = copy.test(is_checked=True)
        if code or {outcome for outcome, _ in outcomes} != {"accepted"}:
            sys.exit(f"{TESTS} fails without any fault, or the checker refuses a sound proof")
        for fault, (name, right, wrong) in FAULTS.items():
            text = (TOP / name).read_text()
            if text.count(right) != 1:
                sys.exit(f"{name} must hold {right!r} once")
            if wanted in fault:
                copy.replace(name, text.replace(right, wrong))
                verdict = copy.judge(fault.partition(":")[0])
                copy.replace(name, text)
                missed += "MISSED" in verdict
                print(f"{verdict}: {fault}", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main(*sys.argv[1:])
