from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from labkit.measurement.caching import cached


def test_two_instances_are_worked_out_side_by_side_and_once_each():
    both = Barrier(2, timeout=10)  # which a lock for the whole class, or a second call, would break

    class Block:
        @cached
        def place(self):
            return both.wait()

    pair = [Block(), Block()]
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda block: block.place, pair))
    assert sorted(places) == [0, 1] and [block.place for block in pair] == places
