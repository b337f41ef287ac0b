"""The simulation of a single station: draw a block of customers, serve it, tally it."""

import math

import numpy as np

from qtlib import arguments as args
from qtlib.arguments import Seed
from qtlib.queues.admission import RED
from qtlib.queues.queue import Queue
from qtlib.simulation import arrivals
from qtlib.simulation.admitting import set_rule
from qtlib.simulation.arrivals import Block
from qtlib.simulation.disciplines import CODES
from qtlib.simulation.doubts import doubts_about
from qtlib.simulation.events import serve_in_turn, serve_together
from qtlib.simulation.jobs import DEPARTURE, GROUP, JOB, NOBODY, STATE, Records
from qtlib.simulation.progress import progress
from qtlib.simulation.queue_run import QueueRun
from qtlib.simulation.records import MAX_RECORDS, assemble
from qtlib.simulation.result import Plan
from qtlib.simulation.tally import EVERYONE, Delays, Tally

MAX_PRESENT = 5_000_000
MAX_TURNS = 10**9  # of round robin in one block, during which a run cannot be interrupted


def simulate_queue(
    queue: Queue,
    model: object,
    customers: int | None,
    seed: Seed,
    warmup: int | None,
    records: bool,
) -> QueueRun:
    """Simulate `queue`, which describes `model`. The other arguments are `simulate`'s."""
    sources = queue._each("arrivals")
    replay = isinstance(sources[0], np.ndarray)
    plan = (
        _replay_plan(sources, customers, warmup) if replay else Plan.of(customers, warmup)
    )
    if records and plan.total > MAX_RECORDS:
        raise ValueError(f"records can be kept for at most {MAX_RECORDS:,} customers")
    traffic_rng, choice_rng = np.random.default_rng(seed).spawn(2)
    servers = Servers(queue, choice_rng)
    groups = range(len(sources) if isinstance(queue.arrivals, tuple) else 0)
    tallies = [Tally(plan, queue.servers, group) for group in (EVERYONE, *groups)]
    delays, history = Delays(plan, len(sources)), []

    with progress(plan.total) as report:
        for block in _then_nobody(arrivals.blocks(queue, plan.total, traffic_rng)):
            output = servers.run(block)
            for tally in tallies:
                tally.add(block, output, int(servers.state["peak"]))
            delays.add(output[2], block.tolerance)
            if records:
                history.append((block, output))
            report(block.first)

    kept = assemble(history, plan.warmup, arrivals.origin(queue)) if records else None
    doubts = doubts_about(queue)
    run = QueueRun(model, tallies[:1], delays, doubts, kept)
    if groups:
        overall, run = run, QueueRun(model, tallies[1:], delays, doubts, kept)
        vars(run).update(overall=overall)
    if not (replay or (records and plan.warmup == 0)):
        run.warn()
    return run


def _replay_plan(sources: Records, customers: int | None, warmup: int | None) -> Plan:
    recorded = sum(times.size for times in sources)
    skipped = 0 if warmup is None else args.whole("warmup", warmup, 0)
    plan = Plan.of(max(recorded - skipped, 1) if customers is None else customers, skipped)
    if plan.total > recorded:
        raise ValueError(
            f"customers and warmup come to {plan.total:,}, but only {recorded:,} were recorded"
        )
    return plan


def _then_nobody(blocks: Records) -> Records:
    """Add an empty block that lasts for ever, in which the last customers finish."""
    for block in blocks:
        yield block
    nobody = block.sizes[:0], block.classes[:0]
    yield Block(
        block.first + block.sizes.size, np.array([np.inf]), *nobody, block.tolerance
    )


class Servers:
    """The state of a station between blocks, in the arrays that its kernel works on."""

    def __init__(self, queue: Queue, rng: np.random.Generator) -> None:
        rules = queue._each("admission")
        sharing = queue.discipline == "ps"
        self._kernel = serve_together if sharing else serve_in_turn
        self._rng = rng
        self._needs_luck = "random" in queue.discipline or RED in map(type, rules)
        self._jobs = np.empty(0, JOB)
        self._waiting = self._serving = np.empty(0, np.int64)

        self._groups = groups = np.zeros(len(rules), GROUP)
        groups["head"], groups["weight"] = NOBODY, queue.weights or 1
        groups["capacity"] = queue.capacity
        for group, rule in zip(groups, rules, strict=True):
            set_rule(group, rule)

        self._states = np.zeros(1, STATE)
        self.state = state = self._states[0]
        state["discipline"], state["servers"] = (
            CODES.get(queue.discipline, 0),
            queue.servers,
        )
        state["capacity"] = (
            math.inf if isinstance(queue.capacity, tuple) else queue.capacity
        )
        state["quantum"] = queue.quantum or math.inf
        state["has_rules"], state["one_rule"] = any(rules), np.ndim(queue.admission) == 0
        state["free"], state["luck"] = NOBODY, rng.random()

    def run(self, block: Block) -> Records:
        """Serve until the next block starts.

        Return whether each customer was admitted, the number of departures before each
        of `block.times`, and the log of those departures.
        """
        state, count = self.state, block.sizes.size
        self._check(block)
        most = int(state["present"]) + count
        if most > self._jobs.size:
            self._jobs, self._waiting, self._serving = (
                _enlarged(table, most * 5 // 4)
                for table in (self._jobs, self._waiting, self._serving)
            )
        luck = self._rng.random((count, 2)) if self._needs_luck else np.zeros((count, 2))
        admitted, departed = np.empty(count, np.int64), np.empty(count + 1, np.int64)
        log = np.empty(most, DEPARTURE)
        state["departed"], state["tolerance"] = 0, block.tolerance
        station = self._states, self._jobs, self._groups, self._waiting, self._serving
        self._kernel(station, block, luck, (admitted, departed, log))
        return admitted, departed, log[: state["departed"]]

    def _check(self, block: Block) -> None:
        if self.state["present"] > MAX_PRESENT:
            raise ValueError(
                f"more than {MAX_PRESENT:,} customers are in the system at once, so it is "
                "probably overloaded: simulate fewer customers, or give it a capacity"
            )
        quantum = self.state["quantum"]
        if quantum < math.inf and (
            block.sizes.sum() > MAX_TURNS * quantum or quantum <= 2 * block.tolerance
        ):
            raise ValueError(f'quantum={quantum:g} is too small for these jobs: use "ps"')


def _enlarged(table: Records, size: int) -> Records:
    larger = np.empty(size, table.dtype)
    larger[: table.size] = table
    return larger
