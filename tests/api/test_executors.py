import multiprocessing
import os
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import pytest
from distributed import Client, LocalCluster

from qfunc import UInt, VerificationError, oracle
from qruntime import Gate
from tests.api.helpers import python
from tests.api.test_verify import damaged

STEP = [3]


def stepped(x):
    return x * STEP[0]


def oracles():
    k = 5
    inner = oracle.from_source("def cube(x): return x**3\ndef f(x: UInt[9]) -> u4: return cube(x)")
    return [
        oracle(lambda x: x % k == 1, args=[UInt[9]]),
        inner,
        oracle(lambda x, y: inner(x) + y, args=[UInt[9]]).bind(y=1),
        oracle.from_expression("a & b | c ^ d & e | f & ~g ^ h & i"),
    ]


def broken():
    f = oracle(lambda x: x + 1, args=[UInt[9]], returns=UInt[9])
    return damaged(f, lambda gates: [*gates, Gate("ccx", (0, 1, 9))])


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def cluster():
    no_web_pages = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=no_web_pages,
        ) as local,
        Client(local) as client,
    ):
        yield client


@pytest.mark.parametrize("name", ["threads", "processes", "cluster"])
def test_any_oracle_on_any_executor(name, request):
    executor = request.getfixturevalue(name)
    for f in oracles():
        report = f.verify(exhaustive=True, executor=executor)
        assert (report.cases, report.exhaustive) == (512, True)
    with pytest.raises(VerificationError) as caught:
        broken().verify(exhaustive=True, executor=executor)
    assert caught.value.witness[0] >= 0b110000000


def test_an_oracle_of_the_main_script(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing\n"
        "from concurrent.futures import ProcessPoolExecutor\n"
        "from qfunc import UInt, oracle\n"
        "if __name__ == '__main__':\n"
        "    TABLE = [3, 1, 4, 1]\n"
        "    def helper(x): return TABLE[x % 4]\n"
        "    @oracle\n"
        "    def f(x: UInt[8]) -> bool: return helper(x) == x >> 4\n"
        "    with ProcessPoolExecutor(1, multiprocessing.get_context('spawn')) as pool:\n"
        "        print(f.verify(exhaustive=True, executor=pool).cases)\n"
    )
    result = python(script)
    assert result.stdout == "256\n", result.stderr


def test_threads_need_no_pickling(threads):
    f = oracle(lambda x, lock=threading.Lock(): x + 1, args=[UInt[8]])  # noqa: B008
    assert f.verify(executor=threads).cases == 256


def test_a_worker_with_other_data_is_not_blamed_on_the_circuit(processes):
    STEP[0] = 5
    try:
        with pytest.raises(RuntimeError, match="same code and data on every worker"):
            oracle(stepped, args=[UInt[4]]).verify(executor=processes)
    finally:
        STEP[0] = 3


class Fatal(Executor):
    """Passes calls on, but the first worker to start the third one dies in it."""

    def __init__(self, executor, marker):
        self.executor, self.marker, self.count = executor, marker, 0

    def submit(self, function, *args):
        self.count += 1
        marker, is_fatal = self.marker, self.count == 3

        def call():
            if is_fatal and not marker.exists():
                marker.touch()
                os._exit(1)
            return function(*args)

        return self.executor.submit(call)


def test_dask_survives_the_loss_of_a_worker(cluster, tmp_path):
    executor = Fatal(cluster.get_executor(), tmp_path / "died")
    f = oracle(lambda a, b: a * b == 143, args=[UInt[5], UInt[5]])
    assert f.verify(exhaustive=True, executor=executor).cases == 1024
    assert (tmp_path / "died").exists()


def test_a_pool_that_loses_its_worker_does_not_report_success():
    class Dying(ProcessPoolExecutor):
        def submit(self, function, *args):
            return super().submit(os._exit, 1)

    with Dying(1, multiprocessing.get_context("spawn")) as pool, pytest.raises(BrokenProcessPool):
        oracles()[0].verify(executor=pool)
