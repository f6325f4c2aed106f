"""A binary heap in an array of QUEUED rows, whose size the caller keeps."""

import numpy as np

from optimizer.compiled import inline


@inline
def push(heap: np.ndarray, size: int, item: int, key: float) -> int:
    """Returns the new size."""
    place = size
    while place and heap[(place - 1) >> 1].key > key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place].item, heap[place].key = item, key
    return size + 1


@inline
def pop(heap: np.ndarray, size: int) -> tuple[int, int]:
    """Returns the item with the least key, and the new size."""
    least, size = heap[0].item, size - 1
    key, place, child = heap[size].key, 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = heap[size]
    return least, size
