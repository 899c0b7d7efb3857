"""A long run of the program fuzzer: python -m tests.fuzz --seed 1 --count 50000

It prints each failure, cut down, and goes on. The exit code is 1 if there was any.
"""

import argparse
import contextlib
import itertools
import re
import signal
import sys
import time
import traceback
import warnings
from collections import Counter

import hypothesis

from tests.fuzz.judge import judge
from tests.fuzz.programs import programs
from tests.fuzz.reduction import reduce

BATCH = 500
PATIENCE = 20  # seconds of CPU time for one program
SHOWN_OF_A_KIND = 2


class TooSlow(BaseException):
    """Not an `Exception`, so that neither a program nor `on_error` can catch it."""


def batch(seed):
    found = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=BATCH,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(programs())
    def collect(program):
        found.append(program)

    collect()
    return found


def distinct_programs(seed):
    seen = set()
    for number in itertools.count():
        for program in batch(seed << 32 | number):
            if program.body not in seen:
                seen.add(program.body)
                yield program


@contextlib.contextmanager
def time_limit(seconds):
    def stop(*_):
        raise TooSlow

    signal.signal(signal.SIGVTALRM, stop)
    # It repeats, because an exception raised in a finaliser or a callback is dropped.
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.5)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def attempt(program, narrow, seconds=PATIENCE):
    """The kind of outcome, and the details if it is a failure."""
    try:
        with time_limit(seconds):
            return judge(program, narrow), ""
    except TooSlow:
        return "FAILED: too slow", ""
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        message = re.sub(r"-?\d+|True|False", "#", str(error).partition("\n")[0])[:60]
        kind = f"FAILED: {type(error).__name__} in {frame.name}: {message}"
        return kind, "".join(traceback.format_exception(error, limit=-4))


def show(program, narrow, kind):
    deadline = time.process_time() + PATIENCE

    def still_fails(smaller):
        return time.process_time() < deadline and attempt(smaller, narrow, seconds=2)[0] == kind

    if "too slow" not in kind:
        program = reduce(program, still_fails)
    print(f"--- {kind}\n{program.body}# on_error={program.fallback!r}, slack={program.slack}")
    print("" if "too slow" in kind else attempt(program, narrow)[1], flush=True)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=1000, help="how many distinct programs")
    parser.add_argument("--refusals", action="store_true", help="show refused programs too")
    parser.add_argument(
        "--narrow-every",
        type=int,
        default=1,
        metavar="N",
        help='try optimize="qubits" and max_qubits, which take most of the time, on one in N',
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # cutting a program down makes plenty of dubious ones
    outcomes, start = Counter(), time.process_time()
    with contextlib.suppress(KeyboardInterrupt):
        for program in itertools.islice(distinct_programs(options.seed), options.count):
            narrow = outcomes.total() % options.narrow_every == 0
            kind, _ = attempt(program, narrow)
            outcomes[kind] += 1
            is_shown = kind.startswith("FAILED") or (options.refusals and "refused" in kind)
            if is_shown and outcomes[kind] <= SHOWN_OF_A_KIND:
                show(program, narrow, kind)
            if outcomes.total() % 1000 == 0:
                print(
                    f"{outcomes.total():,} programs: {dict(outcomes)}", file=sys.stderr, flush=True
                )
    seconds = time.process_time() - start
    print(f"{outcomes.total():,} distinct programs from seed {options.seed} in {seconds:.0f} s")
    for kind, count in outcomes.most_common():
        print(f"{count:8,}  {kind}")
    return any(kind.startswith("FAILED") for kind in outcomes)


if __name__ == "__main__":
    sys.exit(main())
