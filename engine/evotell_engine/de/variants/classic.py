"""Classic DE, and the first two adaptive variants."""

from evotell_engine.de.parts.base import Design, Size
from evotell_engine.de.parts.control import Fixed, Inherited, Normal
from evotell_engine.de.parts.crossover import Binomial, Exponential
from evotell_engine.de.parts.elite import Share
from evotell_engine.de.parts.mutation import Pool, RandomPull
from evotell_engine.de.parts.repair import Redraw
from evotell_engine.de.parts.selection import OneToOne, Ties
from evotell_engine.de.parts.strategies import STRATEGIES
from evotell_engine.de.parts.strategy_selection import BySuccess, StrategyMedians
from evotell_engine.de.variant import Variant
from evotell_engine.de.variants.shared import (
    LEARNING_PERIOD,
    OUT_OF_RANGE,
    SAMPLERS,
    P,
    archive_for,
    constant,
)
from evotell_engine.options import PROBABILITY, Option, Settings, number, one_of

CROSSOVERS = {"binomial": Binomial, "exponential": Exponential}
SADE_POOL = ("rand/1", "rand-to-best/2", "rand/2", "current-to-rand/1")


def de(s: Settings) -> Design:
    return Design(
        size=Size(s["population"]),
        scale=Fixed("f", s["f"]),
        rate=Fixed("cr", s["cr"]),
        mutation=Pool([s["strategy"]], Share(s["p"], least=1)),
        crossover=CROSSOVERS[s["crossover"]](),
        repair=Redraw(),
        selection=OneToOne(Ties.SUCCEED),
        archive=archive_for([s["strategy"]]),
    )


def jde(s: Settings) -> Design:
    return Design(
        size=Size(s["population"]),
        scale=Inherited("f", s["f_renewal"], initial=0.5, low=0.1),
        rate=Inherited("cr", s["cr_renewal"], initial=0.9),
        mutation=Pool(["rand/1"]),
        crossover=Binomial(),
        repair=Redraw(),
        selection=OneToOne(Ties.SUCCEED),
    )


def sade(s: Settings) -> Design:
    count, period = len(SADE_POOL), s["learning_period"]
    rotation_invariant = SADE_POOL.index("current-to-rand/1")
    return Design(
        size=Size(s["population"]),
        strategy=BySuccess(count, period),
        scale=Normal("f", 0.5, 0.3),
        rate=StrategyMedians(
            count, period, SAMPLERS[s["out_of_range"]], uncrossed=rotation_invariant
        ),
        mutation=Pool(SADE_POOL, pull=RandomPull(rotation_invariant)),
        crossover=Binomial(),
        repair=Redraw(),
        selection=OneToOne(Ties.SUCCEED),
    )


DE = Variant(
    "de",
    "Classic differential evolution, with one strategy and fixed F and CR.",
    "Storn and Price 1997",
    de,
    {
        "population": constant(100),
        "strategy": Option("How a mutant is made.", "rand/1", one_of(STRATEGIES)),
        "crossover": Option("How it is mixed with the parent.", "binomial", one_of(CROSSOVERS)),
        "f": Option("Scale factor (F).", 0.5, number(0, 2, above=True)),
        "cr": Option("Crossover rate (CR).", 0.9, PROBABILITY),
        "p": P,
    },
)
JDE = Variant(
    "jde",
    "DE whose members carry their own F and CR, and pass them on when they win.",
    "Brest, Greiner, Bošković, Mernik and Žumer 2006",
    jde,
    {
        "population": constant(100),
        "f_renewal": Option("Chance of a fresh F (tau1).", 0.1, PROBABILITY),
        "cr_renewal": Option("Chance of a fresh CR (tau2).", 0.1, PROBABILITY),
    },
)
SADE = Variant(
    "sade",
    "DE that picks among four strategies by their recent success, and learns a CR for each.",
    "Qin, Huang and Suganthan 2009",
    sade,
    {
        "population": constant(100),
        "learning_period": LEARNING_PERIOD,
        "out_of_range": OUT_OF_RANGE.at("resample"),
    },
)
VARIANTS = (DE, JDE, SADE)
