"""Runs Stan on a benchmark problem, and prints its CPU time and each parameter's bulk ESS as JSON."""
import argparse
import json
import logging
import resource
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

import arviz as az
import cmdstanpy

from problems import PROBLEMS, Problem

logging.getLogger("cmdstanpy").disabled = True


@dataclass
class Outcome:
    cpu_seconds: float
    ess_bulk: dict[str, float]
    divergences: int


def compiled(model: str) -> cmdstanpy.CmdStanModel:
    """Compiles a copy in the user's cache, once for each version of the source."""
    source = Path(__file__).with_name(f"{model}.stan")
    copy = Path.home() / ".cache" / "bsfa-peers" / source.name
    copy.parent.mkdir(parents=True, exist_ok=True)
    if not copy.exists() or copy.read_bytes() != source.read_bytes():
        shutil.copyfile(source, copy)
    return cmdstanpy.CmdStanModel(stan_file=copy, stanc_options={"O1": True},
                                  cpp_options={"STAN_CPP_OPTIMS": True, "STAN_NO_RANGE_CHECKS": True})


def child_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def sample(problem: Problem, draws: int, seed: int) -> Outcome:
    """Counts the four chains with their warm-up, but neither compiling nor the diagnostics."""
    model = compiled(problem.model)
    before = child_cpu()
    fit = model.sample(problem.data, chains=4, parallel_chains=1, iter_warmup=1000, iter_sampling=draws,
                       adapt_delta=0.8, seed=seed, inits=0.5, show_progress=False)
    cpu_seconds = child_cpu() - before
    values, index = fit.draws(), {column: j for j, column in enumerate(fit.column_names)}
    ess = {name: float(az.ess(values[:, :, index[column]].T, method="bulk")) for column, name in problem.names.items()}
    return Outcome(cpu_seconds, ess, int(fit.divergences.sum()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("data", type=Path, help="the problem's CSV file")
    parser.add_argument("--draws", type=int, default=5000, help="per chain, of 4")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    print(json.dumps(asdict(sample(PROBLEMS[args.problem](args.data), args.draws, args.seed))))


if __name__ == "__main__":
    main()
