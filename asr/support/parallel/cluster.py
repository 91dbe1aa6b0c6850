"""Workers on an existing Dask cluster whose machines share the cache and the recordings."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from asr.support.errors import ConfigError, DataError
from asr.support.extras import needs_extra
from asr.support.parallel.remote_log import Lines, keeping_log, log_level, replayed
from asr.support.parallel.workers import Outcome, Task, in_order
from asr.support.storage.atomic import write_error
from asr.support.storage.cache import code_digest

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_RESUME = "run the same command again to resume"


@dataclass(frozen=True)
class Cluster:
    """The workers of a Dask cluster. Its scheduler repeats the tasks of a worker that is lost."""

    client: Any
    count: int

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        # The function may hold a model. As a task's result it travels once to each worker, and
        # unlike scattered data it survives the loss of one.
        shared = self._submit(pickle.loads, function)
        level = log_level()

        def submit(task: Task) -> Any:
            return self._submit(_run_task, task, shared, level)

        futures = in_order(submit, tasks, self.count)
        return map(self._result, futures)

    def ask_each(self, question: Callable[[], Outcome]) -> dict[str, Outcome]:
        """Call `question` on every worker, and return the answers by the workers' addresses."""
        with self._losses_explained():
            return dict(self.client.run(question))

    def _submit(self, function: Callable[..., Any], payload: Any, *others: Any) -> Any:
        """Submit a call whose payload is pickled first.

        Dask would otherwise search it for tasks, and copy dataclasses.
        """
        import cloudpickle

        with self._losses_explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(function, cloudpickle.dumps(payload), *others, pure=False)

    def _result(self, future: Any) -> Any:
        with self._losses_explained():
            while not future.done():
                try:
                    future.exception(timeout=_WORKER_SECONDS)
                except TimeoutError:
                    if not self.client.nthreads():
                        log.warning("the cluster has no workers left; waiting for one to join")
            outcome, lines = future.result()
            return replayed(outcome, lines)

    @contextmanager
    def _losses_explained(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            cause = "one task ended several workers in turn; give them more memory"
            raise DataError(f"the cluster: {cause}, and {_RESUME}") from None
        except (CancelledError, ClosedClientError, CommClosedError):
            raise DataError(f"the cluster: the scheduler was lost; {_RESUME}") from None


def _run_task(task: bytes, function: Callable[[Any], Any], level: int) -> tuple[Any, Lines]:
    return keeping_log(level, function, pickle.loads(task))


@contextmanager
def connect(address: str, shared_folder: Path) -> Iterator[Cluster]:
    """Connect to the Dask scheduler at `address`, and yield its workers.

    Each must have this version of the toolkit, and see `shared_folder`.
    """
    with needs_extra("cluster", "a Dask scheduler"):
        from distributed import Client
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "give the address that `dask scheduler` prints"
        raise ConfigError(f"{address}: no scheduler answers ({error}); {remedy}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise ConfigError(f"{address}: no workers; start `dask worker {address}`") from None
        _check_workers(client, shared_folder)
        yield Cluster(client, max(1, sum(client.nthreads().values())))


def _check_workers(client: Any, shared_folder: Path) -> None:
    def inspect(path: str) -> tuple[str | None, bool]:  # local, so that it is sent by value
        try:
            from asr.support.storage.cache import code_digest
        except ImportError:
            return None, False
        return code_digest("."), Path(path).exists()

    try:
        shared_folder.mkdir(parents=True, exist_ok=True)
        probe = NamedTemporaryFile(dir=shared_folder, prefix=".probe")  # noqa: SIM115
    except OSError as error:
        raise write_error(shared_folder, error) from None
    with probe:
        answers = client.run(inspect, probe.name, on_error="ignore")
    for worker, (code, sees_folder) in answers.items():
        if code != code_digest("."):
            raise ConfigError(f"{worker}: this worker lacks this version of digit-asr; install it")
        if not sees_folder:
            remedy = "set ASR_CACHE to a folder on shared storage"
            raise ConfigError(f"{worker}: this worker cannot see {shared_folder}; {remedy}")
