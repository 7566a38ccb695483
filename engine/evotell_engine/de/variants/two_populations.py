"""The variants that keep the newest successes apart from the best points."""

import math

from evotell_engine.de.parts.base import Design
from evotell_engine.de.parts.control import SuccessTanh
from evotell_engine.de.parts.crossover import Binomial
from evotell_engine.de.parts.elite import Share, success_share
from evotell_engine.de.parts.history import RateHistory, ScaleHistory
from evotell_engine.de.parts.means import Lehmer
from evotell_engine.de.parts.repair import Midpoint, Redraw
from evotell_engine.de.parts.size import Linear
from evotell_engine.de.parts.two_populations import NewestToTop, Ring, Top
from evotell_engine.de.variant import Variant
from evotell_engine.de.variants.shared import MEMORY, RANK_PRESSURE, P, per_dimension
from evotell_engine.options import Option, Settings, number


def l_ntade(s: Settings) -> Design:
    return Design(
        size=Linear(s["population"], rounding=math.floor),
        scale=ScaleHistory(s["memory"], 0.3, Lehmer(power=s["f_bias"]), blend=0.5),
        rate=RateHistory(s["memory"], 1.0, blend=0.5),
        mutation=NewestToTop(Share(s["p"], rounding=math.floor), s["rank_pressure"]),
        crossover=Binomial(),
        repair=Midpoint(),
        selection=Ring(),
        archive=Top(),
    )


def l_srtde(s: Settings) -> Design:
    return Design(
        size=Linear(s["population"], rounding=math.floor),
        scale=SuccessTanh(),
        rate=RateHistory(s["memory"], 1.0, Lehmer(fallback=1), blend=0.5, spread=0.05),
        mutation=NewestToTop(success_share, s["rank_pressure"]),
        crossover=Binomial(record_share=True),
        repair=Redraw(),
        selection=Ring(),
        archive=Top(),
    )


OPTIONS = {"population": per_dimension(20), "memory": MEMORY, "rank_pressure": RANK_PRESSURE}

L_NTADE = Variant(
    "l-ntade",
    "Success-history DE with one population of the newest successes and one of the best points.",
    "Stanovov, Akhmedova and Semenkin 2022",
    l_ntade,
    OPTIONS
    | {"p": P.at(0.3), "f_bias": Option("Power of the Lehmer mean of F.", 4.0, number(1, 10))},
    reconstruction=True,
)
L_SRTDE = Variant(
    "l-srtde",
    "L-NTADE with F and greed both set by the success rate; won CEC 2024.",
    "Stanovov and Semenkin 2024",
    l_srtde,
    OPTIONS,
)
VARIANTS = (L_NTADE, L_SRTDE)
