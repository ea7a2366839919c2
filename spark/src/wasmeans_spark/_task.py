"""The body of a Spark task: hands its rows to a Node process, and holds its slot until the fit ends."""

import socket
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field

import pyarrow as pa
from pyspark import TaskContext

from ._node import NodeProcess, find_node
from ._rows import BadRowError, Rows, read_rows
from .errors import WasmeansError

PORT_PROPERTY = "wasmeans.driver.port"


def _hand_over(pieces: Iterable[Rows], process: NodeProcess) -> None:
    try:
        for rows in pieces:
            if not process.send(rows.header, *(array.data for array in rows.arrays)):
                return
    except BadRowError as error:
        # Raising would make Spark read the same rows again, several times over.
        process.send({"kind": "problem", "message": str(error)})
    else:
        process.send({"kind": "end"})


@dataclass(frozen=True)
class ResidentTask:
    node: str
    host: str
    storage: dict[str, object]
    script: bytes = field(repr=False)
    secret: str = field(repr=False)

    def run(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        context = TaskContext.get()
        assert context is not None
        node = find_node(self.node, f"the executor at {socket.gethostname()}", "spark.wasmeans.node")
        port = int(context.getLocalProperty(PORT_PROPERTY) or 0)
        assignment = {
            "driver": {"host": self.host, "port": port, "secret": self.secret},
            "index": context.partitionId(),
            "attempt": context.taskAttemptId(),
            "threads": context.cpus(),
            **self.storage,
        }
        with closing(NodeProcess(node, self.script, "executor")) as process:
            process.send(assignment)
            _hand_over(read_rows(batches, self.storage["precision"], context.partitionId()), process)
            for failure in process.events():
                raise WasmeansError(failure["code"], failure["message"])
        yield from ()
