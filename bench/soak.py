"""Random traffic, touches, commands and failures at every shipped site: `make soak`."""

import argparse
import time

from controller.site.load import load_site
from rig.soak import Outcome, episode

SITES = ("deak", "savoya", "fehervari", "mester")


def soak(name: str, hours: float, first_seed: int) -> bool:
    site, began = load_site(name), time.process_time()
    outcomes: list[Outcome] = []
    while sum(outcome.seconds for outcome in outcomes) < hours * 3600:
        seed = first_seed + len(outcomes)
        outcomes.append(episode(site, seed))
        for problem in outcomes[-1].problems[:2]:
            print(f"{name} --show {seed}: {problem}", flush=True)
    bad = sum(bool(outcome.problems) for outcome in outcomes)
    print(
        f"{name}: {sum(o.seconds for o in outcomes) / 3600:.0f} h in {len(outcomes)} episodes, "
        f"{sum(o.trams for o in outcomes)} trams, {sum(o.failures for o in outcomes)} failures, "
        f"{sum(o.faults for o in outcomes)} faults, {bad} episodes with problems "
        f"({time.process_time() - began:.0f} s of processor time)",
        flush=True,
    )
    return not bad


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", default=SITES, help="names or site files")
    parser.add_argument("--hours", type=float, default=1000, help="simulated, over all sites")
    parser.add_argument("--seed", type=int, default=0, help="of each site's first episode")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one episode's trace")
    options = parser.parse_args()
    if options.show is None:
        hours = options.hours / len(options.sites)
        return sum(not soak(name, hours, options.seed) for name in options.sites) > 0
    site = load_site(options.sites[0])
    outcome = episode(site, options.show, lambda t, name, value: print(f"{t:9.3f} {name} {value}"))
    print(*outcome.problems, sep="\n")
    return bool(outcome.problems)


if __name__ == "__main__":
    raise SystemExit(int(main()))
