import pickle
import random
from functools import partial

import pytest

import horizon
from horizon.rows import Row
from service.executor.codec import Codec
from tests.support import faults
from tests.support.random_cases import random_case


def edited(rng, case):
    """The case with some rows dropped, repeated, copied, changed or moved, and perhaps a table gone."""
    tables = {}
    for name, rows in case.tables.items():
        if rng.random() < 0.5:
            rows = [row.model_copy() if rng.random() < 0.5 else row for row in rng.choices(rows, k=len(rows))]
            rows = tuple(
                row.model_copy(update={"quantity": rng.random()}) if changes(rng, row) else row
                for row in rows
            )
        if rng.random() < 0.95:
            tables[name] = rows
    return case.model_copy(update={"tables": tables})


def changes(rng, row: Row):
    return "quantity" in vars(row) and rng.random() < 0.3


@pytest.mark.parametrize("seed", range(5))
def test_whatever_passed_before_a_message_arrives_as_it_was_sent(seed):
    rng, ends, first = random.Random(seed), [Codec(), Codec()], random_case(seed)
    last = first
    for _ in range(30):
        rng.shuffle(ends)
        message = [edited(rng, rng.choice([first, last])) for _ in range(rng.randint(1, 3))]
        with pytest.raises((pickle.PicklingError, AttributeError)):
            ends[0].dumps([edited(rng, first), lambda: "cannot be pickled"])
        received = ends[1].loads(ends[0].dumps(message))
        assert received == message
        last = received[0]


def test_rows_that_the_other_end_has_are_not_sent_again():
    parent, worker, case = Codec(), Codec(), random_case(0)
    there = worker.loads(parent.dumps(case))
    back = parent.loads(worker.dumps(pickle.loads(pickle.dumps(there))))
    pairs = [pair for name in case.tables for pair in zip(case.tables[name], back.tables[name], strict=True)]
    assert pairs and all(sent is returned for sent, returned in pairs)


def test_a_call_that_a_worker_cannot_decode_leaves_both_ends_in_step(shared_workers):
    one, other = (edited(random.Random(seed), random_case(0)) for seed in (1, 2))
    assert shared_workers.run(partial(list, [one]), deadline=60) == [one]
    with pytest.raises(horizon.InputError):
        shared_workers.run(partial(list, [faults.Undecodable(), other]), deadline=60)
    assert shared_workers.run(partial(list, [other]), deadline=60) == [other]
