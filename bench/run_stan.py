"""Runs Stan on a benchmark problem, and prints its CPU time and each parameter's mean and bulk ESS as JSON."""
import argparse
import hashlib
import json
import logging
import os
import resource
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

import arviz as az
import cmdstanpy
import numpy as np

from problem import Problem
from problems import PROBLEMS

logging.getLogger("cmdstanpy").disabled = True

CACHE = Path(os.environ.get("BSFA_TOOLS") or Path.home() / ".cache" / "bsfa-tools") / "stan"


@dataclass
class Estimate:
    mean: float
    mcse: float
    ess: float


@dataclass
class Outcome:
    cpu_seconds: float
    estimates: dict[str, Estimate]
    divergences: int
    measured: str       # when


def source(program: str) -> bytes:
    return Path(__file__).with_name(f"{program}.stan").read_bytes()


def cached(content: bytes, name: str) -> Path:
    """A path in the user's cache that is named after what it was made from, so that every clone shares it."""
    folder = CACHE / ".".join(map(str, cmdstanpy.cmdstan_version())) / hashlib.sha256(content).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


def compiled(program: str) -> cmdstanpy.CmdStanModel:
    copy = cached(source(program), f"{program}.stan")
    if copy.with_suffix("").exists():
        return cmdstanpy.CmdStanModel(exe_file=copy.with_suffix(""))
    copy.write_bytes(source(program))
    return cmdstanpy.CmdStanModel(stan_file=copy, stanc_options={"O1": True},
                                  cpp_options={"STAN_CPP_OPTIMS": True, "STAN_NO_RANGE_CHECKS": True, "PRECOMPILED_HEADERS": "true"})


def child_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def sample(problem: Problem, draws: int, seed: int) -> Outcome:
    """Counts the four chains with their warm-up, but neither compiling nor the diagnostics."""
    model = compiled(problem.program)
    before = child_cpu()
    fit = model.sample(problem.data, chains=4, parallel_chains=4, iter_warmup=1000, iter_sampling=draws,
                       metric=problem.metric, adapt_delta=0.8, seed=seed, inits=0.5, show_progress=False)
    cpu_seconds = child_cpu() - before
    values, index = fit.draws(), {column: j for j, column in enumerate(fit.column_names)}
    chains = {name: values[:, :, index[column]].T for column, name in problem.names.items()}
    estimates = {name: Estimate(float(x.mean()), az.mcse(x).item(), float(az.ess(x, method="bulk"))) for name, x in chains.items()}
    return Outcome(cpu_seconds, estimates, int(fit.divergences.sum()), datetime.now().strftime("%Y-%m-%d %H:%M"))


def saved_outcome(problem: Problem, draws: int, seed: int) -> Path:
    """Any change to the program, its data or its settings gives another path."""
    data = {key: np.asarray(value).tolist() for key, value in problem.data.items()}
    run = json.dumps([data, problem.names, problem.metric, draws, seed], sort_keys=True)
    return cached(source(problem.program) + run.encode(), "outcome.json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("data", type=Path, help="the problem's CSV file")
    parser.add_argument("--draws", type=int, default=4000, help="per chain, of 4")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--reuse", action="store_true", help="print the last outcome of the same run, if there is one")
    parser.add_argument("--exact", action="store_true", help="sample every u, where the fastest program uses quadrature")
    args = parser.parse_args()
    problem = PROBLEMS[args.problem](args.data)
    if args.exact:
        problem = problem.exact or problem
    saved = saved_outcome(problem, args.draws, args.seed)
    reused = args.reuse and saved.exists()
    if not reused:
        saved.write_text(json.dumps(asdict(sample(problem, args.draws, args.seed))))
    print(json.dumps({**json.loads(saved.read_text()), "reused": reused}))


if __name__ == "__main__":
    main()
