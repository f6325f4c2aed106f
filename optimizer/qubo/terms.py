"""Sums of products of bits, and their reduction to a quadratic model."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import dimod
import numpy as np
from numpy.typing import NDArray

Grid = Sequence[Sequence[int]]  # For each event the times that it may take, in rising order.


class Terms:
    """A polynomial in bits, which are numbered from 0 as they are made."""

    def __init__(self) -> None:
        self.count = 0
        self.biases: dict[tuple[int, ...], float] = defaultdict(float)

    def new_bits(self, count: int) -> range:
        self.count += count
        return range(self.count - count, self.count)

    def add(self, bias: float, *bits: int) -> None:
        self.biases[tuple(sorted(set(bits)))] += bias

    def product_bit(self, one: int, other: int, strength: float) -> int:
        """A new bit, tied to the product of two by Rosenberg's penalty."""
        (z,) = self.new_bits(1)
        self.add(3 * strength, z)
        self.add(strength, one, other)
        self.add(-2 * strength, one, z)
        self.add(-2 * strength, other, z)
        return z

    def polynomial(self) -> dimod.BinaryPolynomial:
        return dimod.BinaryPolynomial(self.biases, dimod.BINARY)

    def quadratic(self) -> dimod.BinaryQuadraticModel:
        linear = np.zeros(self.count)
        rows, columns, couplings = [], [], []
        for bits, bias in self.biases.items():
            if len(bits) == 1:
                linear[bits[0]] = bias
            elif bits and abs(bias) > 1e-9:
                row, column = bits
                rows.append(row)
                columns.append(column)
                couplings.append(bias)
        quadratic = np.array(rows, dtype=int), np.array(columns, dtype=int), np.array(couplings)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            linear, quadratic, self.biases.get((), 0), dimod.BINARY
        )


@dataclass(frozen=True)
class Encoded:
    """`decode` takes a row of bits for each read. It gives the times, and whether each read spells any."""

    bqm: dimod.BinaryQuadraticModel
    decode: Callable[[NDArray[np.int8]], tuple[NDArray[np.int64], NDArray[np.bool_]]]
