"""Rules that turn customers away before the buffer is full."""

from dataclasses import dataclass

from qtlib import arguments as args
from qtlib.measures import Described


@dataclass(frozen=True)
class Threshold:
    """Admit a customer who finds fewer than `limit` in the system, of all classes together.

    Examples
    --------
    >>> Threshold(5)
    Threshold(limit=5)
    """

    limit: int

    def __post_init__(self) -> None:
        args.store(self, limit=args.whole("limit", self.limit, minimum=0))


@dataclass(frozen=True, repr=False)
class RED(Described):
    """Random early detection: drop more arrivals as the average backlog grows.

    Every arrival, of any class, finds some number n in the system and moves the average,
    x ← (1 − weight) x + weight n. It is then dropped with probability 1 if x ≥ high,
    0 if x ≤ low, and max_drop (x − low)/(high − low) in between.

    Drops are independent, and the average moves only at arrivals. Routers also space
    their drops out and let the average decay while the link is idle.

    Parameters
    ----------
    low, high : float
        The averages at which dropping starts and becomes certain.
    max_drop : float
        The probability of a drop just below `high`.
    weight : float
        The weight of the newest observation. With 1 there is no averaging.

    Examples
    --------
    >>> RED(low=5, high=15, max_drop=0.1, weight=0.002).high
    15.0
    """

    low: float
    high: float
    max_drop: float = 1.0
    weight: float = 1.0

    def __post_init__(self) -> None:
        args.store(
            self,
            low=args.non_negative("low", self.low),
            high=args.positive("high", self.high),
            max_drop=args.probability("max_drop", self.max_drop),
            weight=args.probability("weight", args.positive("weight", self.weight)),
        )
        if self.low > self.high:
            raise ValueError(f"low ({self.low:g}) must not be above high ({self.high:g})")


@dataclass(frozen=True, repr=False)
class _Bucket(Described):
    rate: float
    depth: float

    def __post_init__(self) -> None:
        args.store(
            self,
            rate=args.positive("rate", self.rate),
            depth=args.positive("depth", self.depth),
        )


class TokenBucket(_Bucket):
    """Tokens flow in at `rate` and are kept up to `depth`. A packet spends its size in them.

    The bucket starts full, and lets at most depth + rate × t through in any time t.
    Use it with `police` or `shape`, or as the `admission` rule of a `Queue`, where it
    polices at one token a customer.

    Examples
    --------
    >>> TokenBucket(rate=100, depth=20)
    TokenBucket(rate=100.0, depth=20.0)
    """


class LeakyBucket(_Bucket):
    """Packets pour into a bucket that leaks at `rate`. One that would pass `depth` is lost.

    As a policer it passes the same packets as a `TokenBucket` of that rate and depth: its
    level is the depth less the tokens. As a shaper it differs, for it lets no burst out.

    Examples
    --------
    >>> LeakyBucket(rate=100, depth=20)
    LeakyBucket(rate=100.0, depth=20.0)
    """


Rule = Threshold | RED | TokenBucket | LeakyBucket
