import logging
import os
import socket

import pytest

from asr.support.errors import ConfigError, DataError
from asr.support.parallel import cluster
from tests.dask_cluster import dask_cluster


def test_a_cluster_behaves_like_local_workers_until_its_scheduler_is_lost(tmp_path, caplog):
    def square(number):
        if number == 3:
            logging.getLogger("asr.anywhere").warning("three is odd")
        if number < 0:
            raise DataError("below zero")
        return number**2, os.getpid()

    with dask_cluster(tmp_path) as started, cluster.connect(started.address, tmp_path) as workers:
        squares, processes = zip(*workers.map(square, range(40)), strict=True)
        assert squares == tuple(number**2 for number in range(40))
        assert set(processes) <= {worker.pid for worker in started.workers}
        assert workers.count == 2
        assert caplog.messages.count("three is odd") == 1

        with pytest.raises(DataError, match="below zero"):
            list(workers.map(square, [1, -1]))

        outcomes = workers.map(square, range(4, 400))
        next(outcomes)
        started.scheduler.kill()
        with pytest.raises(DataError, match="scheduler was lost"):
            list(outcomes)


def test_an_address_without_a_scheduler_is_explained(tmp_path, monkeypatch):
    pytest.importorskip("distributed", reason="needs the extra 'cluster'")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:  # ours, and not listening
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(ConfigError, match="no scheduler"), cluster.connect(address, tmp_path):
            pass
