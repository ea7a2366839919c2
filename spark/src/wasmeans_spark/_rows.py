"""Turns the Arrow batches of a task into dense or compressed sparse rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

# monotonically_increasing_id() keeps the partition above this many bits, and the place in it below.
OFFSET_BITS = 33
# A batch that stores a greater share of its values is handed over dense, as is one with fewer features.
MAX_SPARSE_SHARE = 0.25
MIN_SPARSE_FEATURES = 32


class BadRowError(Exception):
    def __init__(self, row_id: int, fault: str) -> None:
        partition, offset = divmod(int(row_id), 2**OFFSET_BITS)
        super().__init__(f"Row {offset + 1:,} of partition {partition} {fault}.")


@dataclass(frozen=True)
class Rows:
    """Consecutive rows of one partition, as src/hosts/spark/load.ts takes them."""

    header: dict[str, object]
    arrays: list[NDArray[Any]]


def _refuse(ids: NDArray[np.int64], faulty: NDArray[np.bool_], fault: str) -> None:
    if faulty.any():
        raise BadRowError(ids[faulty.argmax()], fault)


def _numbers(array: pa.Array) -> NDArray[Any]:
    """A null becomes NaN."""
    return np.asarray(array.to_numpy(zero_copy_only=False))


def _lengths(lists: pa.Array) -> NDArray[Any]:
    return np.diff(_numbers(lists.offsets))


def _widths(batch: pa.RecordBatch) -> NDArray[Any]:
    """Only a sparse vector has a size."""
    stored = _lengths(batch["values"])
    if "size" not in batch.schema.names or batch["size"].null_count == batch.num_rows:
        return stored
    return np.where(_numbers(batch["size"].is_null()), stored, _numbers(batch["size"].fill_null(0)))


def _densify(batch: pa.RecordBatch, dimensions: int) -> NDArray[Any]:
    stored = _numbers(batch["values"].flatten())
    if stored.size == batch.num_rows * dimensions:
        return stored.reshape(-1, dimensions)
    lengths = _lengths(batch["values"])
    is_sparse = _numbers(batch["size"].is_valid())
    of_sparse_row = np.repeat(is_sparse, lengths)
    dense = np.zeros((batch.num_rows, dimensions))
    dense[~is_sparse] = stored[~of_sparse_row].reshape(-1, dimensions)
    rows = np.repeat(np.flatnonzero(is_sparse), lengths[is_sparse])
    dense[rows, _numbers(batch["indices"].flatten())] = stored[of_sparse_row]
    return dense


def _compress(batch: pa.RecordBatch, dimensions: int) -> list[NDArray[Any]]:
    """The values, their columns and the rows' offsets. A dense vector among them has every column."""
    lengths = _lengths(batch["values"])
    indices = _numbers(batch["indices"].flatten())
    is_dense = _numbers(batch["size"].is_null())
    if is_dense.any():
        of_dense_row = np.repeat(is_dense, lengths)
        own, indices = indices, np.empty(of_dense_row.size, np.int32)
        indices[~of_dense_row] = own
        indices[of_dense_row] = np.tile(np.arange(dimensions), is_dense.sum())
    return [_numbers(batch["values"].flatten()), indices, np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)]


def _refuse_values(ids: NDArray[np.int64], arrays: list[NDArray[Any]]) -> None:
    finite = np.isfinite(arrays[0])
    if finite.all():
        return
    at = finite.argmin()
    if len(arrays) == 1:
        row, feature = divmod(at, finite.shape[1])
    else:
        row, feature = np.searchsorted(arrays[2], at, side="right") - 1, arrays[1][at]
    found = "null or NaN" if np.isnan(arrays[0].flat[at]) else "an infinite value"
    raise BadRowError(ids[row], f"has {found} at index {feature} of its features; drop or fill such rows")


def _checked_rows(batch: pa.RecordBatch, ids: NDArray[np.int64], dimensions: int) -> Rows:
    stored = len(batch["values"].flatten())
    is_sparse = dimensions >= MIN_SPARSE_FEATURES and stored <= MAX_SPARSE_SHARE * batch.num_rows * dimensions
    arrays = _compress(batch, dimensions) if is_sparse else [_densify(batch, dimensions)]
    _refuse_values(ids, arrays)
    if "weight" in batch.schema.names:
        weights = _numbers(batch["weight"])
        usable = np.isfinite(weights) & (weights >= 0)
        _refuse(ids, ~usable, "has a null, NaN, infinite or negative weight; drop such rows or give them weight 0")
        arrays.append(weights)
    partition, offset = divmod(int(ids[0]), 2**OFFSET_BITS)
    place = {"partition": partition, "offset": offset, "rows": batch.num_rows, "dimensions": dimensions}
    return Rows({"kind": "sparse" if is_sparse else "rows", **place, "stored": stored}, arrays)


def _as_lists(column: pa.Array, element: pa.DataType) -> pa.Array:
    """Undoes pack_arrays, with no copy of the elements."""
    if pa.types.is_list(column.type):
        return column
    packed = column.cast(pa.binary())
    _, offsets, data = packed.buffers()
    ends = np.frombuffer(offsets, np.int32, len(packed) + 1, 4 * packed.offset) // element.byte_width
    elements = pa.Array.from_buffers(element, int(ends[-1]), [None, data])
    return pa.ListArray.from_arrays(ends, elements, mask=packed.is_null() if packed.null_count else None)


def _split_sizes(lists: pa.Array) -> dict[str, pa.Array]:
    """A sparse vector's list is its indices and then its size. A dense one's is null or empty."""
    lengths, items = _lengths(lists), _numbers(lists.flatten())
    is_sparse = lengths > 0
    lasts = np.cumsum(lengths)[is_sparse] - 1
    sizes = np.zeros(len(lists), np.int32)
    sizes[is_sparse] = items[lasts]
    offsets = np.concatenate([[0], np.cumsum(lengths - is_sparse)]).astype(np.int32)
    indices = pa.ListArray.from_arrays(offsets, np.delete(items, lasts))
    return {"size": pa.array(sizes, mask=~is_sparse), "indices": indices}


def _unpacked(batch: pa.RecordBatch, precision: object) -> pa.RecordBatch:
    columns = {name: batch[name] for name in batch.schema.names}
    columns["values"] = _as_lists(columns["values"], pa.float32() if precision == "f32" else pa.float64())
    if "indices" in columns:
        columns |= _split_sizes(_as_lists(columns["indices"], pa.int32()))
    return pa.RecordBatch.from_pydict(columns)


def read_rows(batches: Iterable[pa.RecordBatch], precision: object, partition: int) -> Iterator[Rows]:
    """Each batch has the columns of `select_columns`. Without ids, the rows are those of `partition`, in order."""
    dimensions = 0
    next_id = partition << OFFSET_BITS
    for given in batches:
        if given.num_rows == 0:
            continue
        batch = _unpacked(given, precision)
        ids = _numbers(batch["id"]) if "id" in batch.schema.names else np.arange(next_id, next_id + batch.num_rows)
        next_id += batch.num_rows
        _refuse(ids, _numbers(batch["values"].is_null()), "has null for its features; drop or fill such rows")
        widths = _widths(batch)
        _refuse(ids, widths == 0, "has no features; give every row at least one")
        dimensions = dimensions or int(widths[0])
        _refuse(ids, widths != dimensions, f"differs in length from earlier rows, which have {dimensions} features")
        # A task that reads several partitions can get the end of one and the start of the next in one batch.
        breaks = np.flatnonzero(np.diff(ids) != 1) + 1
        for start, end in pairwise([0, *breaks.tolist(), batch.num_rows]):
            yield _checked_rows(batch.slice(start, end - start), ids[start:end], dimensions)
