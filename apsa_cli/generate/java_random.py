"""The generator of java.util.Random, as that class's documentation specifies it."""

_MULTIPLIER, _INCREMENT, _STATE_BITS = 0x5DEECE66D, 0xB, 48
_MASK = (1 << _STATE_BITS) - 1


class JavaRandom:
    def __init__(self, seed: int) -> None:
        self._state = (seed ^ _MULTIPLIER) & _MASK

    def next_double(self) -> float:
        return ((self._bits(26) << 27) + self._bits(27)) / 2**53

    def next_int(self, bound: int) -> int:
        if bound.bit_count() == 1:
            return bound * self._bits(31) >> 31
        # Draws from the last, incomplete run of `bound` values would favour the low ones.
        while (bits := self._bits(31)) - bits % bound + bound > 2**31:
            pass
        return bits % bound

    def _bits(self, count: int) -> int:
        self._state = (self._state * _MULTIPLIER + _INCREMENT) & _MASK
        return self._state >> (_STATE_BITS - count)
