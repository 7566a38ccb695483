"""SHADE and its descendants with linear population reduction."""

import math
from dataclasses import replace

from evotell_engine.de.parts.archive import Overwritten, times_population
from evotell_engine.de.parts.archive_use import BySize
from evotell_engine.de.parts.base import Design, Run, Size
from evotell_engine.de.parts.crossover import Binomial
from evotell_engine.de.parts.donors import UniformDonors, linear_rank_donors
from evotell_engine.de.parts.elite import RandomShare, Share
from evotell_engine.de.parts.history import RateHistory, ScaleHistory
from evotell_engine.de.parts.means import Lehmer
from evotell_engine.de.parts.mutation import Pool, Pull, WeightedPull, same_pull
from evotell_engine.de.parts.repair import Midpoint
from evotell_engine.de.parts.schedules import Steps, nearest
from evotell_engine.de.parts.selection import OneToOne, Ties
from evotell_engine.de.parts.size import LEAST_SIZE, Linear
from evotell_engine.de.variant import Variant, population
from evotell_engine.de.variants.shared import ARCHIVE_RATE, MEMORY, P, constant, per_dimension
from evotell_engine.options import Settings

PBEST = ["current-to-pbest/1+archive"]
JSO_CAP = Steps({0.6: 0.7}, 1)
JSO_FLOOR = Steps({0.25: 0.7, 0.5: 0.6}, 0)
JSO_PULL = WeightedPull(Steps({0.2: 0.7, 0.4: 0.8}, 1.2))


def shade(s: Settings) -> Design:
    return Design(
        size=Size(s["population"]),
        scale=ScaleHistory(s["memory"], 0.5),
        rate=RateHistory(s["memory"], 0.5, Lehmer(power=1)),
        mutation=Pool(PBEST, RandomShare(s["p"])),
        crossover=Binomial(),
        repair=Midpoint(),
        selection=OneToOne(Ties.REPLACE),
        archive=Overwritten(times_population(s["archive_rate"])),
    )


def l_shade(s: Settings) -> Design:
    return replace(
        shade(s),
        size=Linear(s["population"]),
        rate=RateHistory(s["memory"], 0.5, terminal="erasable"),
        mutation=Pool(PBEST, Share(s["p"])),
    )


def il_shade(s: Settings) -> Design:
    cap, floor = Steps({0.25: 0.7, 0.5: 0.8, 0.75: 0.9}, 1), Steps({0.25: 0.5, 0.5: 0.25}, 0)
    return _staged(s, first_scale=0.5, cap=cap, floor=floor, pull=same_pull)


def jso(s: Settings, pull: Pull = JSO_PULL) -> Design:
    return _staged(s, first_scale=0.3, cap=JSO_CAP, floor=JSO_FLOOR, pull=pull)


def _staged(s: Settings, *, first_scale: float, cap: Steps, floor: Steps, pull: Pull) -> Design:
    """L-SHADE with limits on F and CR that loosen in stages, and an elite that halves."""
    cells = s["memory"]
    return replace(
        l_shade(s),
        scale=ScaleHistory(cells, first_scale, blend=0.5, fixed="last", cap=cap),
        rate=RateHistory(cells, 0.8, blend=0.5, fixed="last", floor=floor, terminal="erasable"),
        mutation=Pool(PBEST, Share(s["p"], s["p"] / 2), UniformDonors(apart_until=0.5), pull),
    )


def l_shade_rsp(s: Settings, pull: Pull = JSO_PULL) -> Design:
    cells, mean = s["memory"], Lehmer(fallback=0.5)
    elite = Share(s["p"] / 2, s["p"], rounding=math.floor)
    return Design(
        size=Linear(s["population"], rounding=math.floor),
        scale=ScaleHistory(cells, 0.3, mean, blend=0.5, fixed="extra", cap=JSO_CAP),
        rate=RateHistory(
            cells, 0.8, mean, blend=0.5, fixed="extra", floor=JSO_FLOOR, terminal="permanent"
        ),
        mutation=Pool(PBEST, elite, linear_rank_donors, pull, BySize()),
        crossover=Binomial(),
        repair=Midpoint(),
        selection=OneToOne(Ties.SUCCEED),
        archive=Overwritten(_dwindling),
    )


def _dwindling(run: Run) -> int:
    room = run.design.size.initial - LEAST_SIZE
    return max(LEAST_SIZE, math.floor((1 - run.context.progress) * room))


HALVING_P = replace(P, help="First share of the best members that pbest is drawn from; it halves.")

SHADE = Variant(
    "shade",
    "JADE with a history of successful F and CR in place of the two means.",
    "Tanabe and Fukunaga 2013",
    shade,
    {
        "population": constant(100),
        "p": replace(P, help="Largest share of the best that pbest is drawn from.", default=0.2),
        "memory": MEMORY.at(100),
        "archive_rate": ARCHIVE_RATE,
    },
)
L_SHADE = Variant(
    "l-shade",
    "SHADE with a population that shrinks linearly; won CEC 2014.",
    "Tanabe and Fukunaga 2014",
    l_shade,
    {
        "population": per_dimension(18),
        "p": P.at(0.11),
        "memory": MEMORY,
        "archive_rate": ARCHIVE_RATE.at(1.4),
    },
)
IL_SHADE = Variant(
    "il-shade",
    "L-SHADE with high CR and limited F early in the run.",
    "Brest, Maučec and Bošković 2016",
    il_shade,
    {
        "population": per_dimension(12),
        "p": HALVING_P.at(0.2),
        "memory": MEMORY.at(6),
        "archive_rate": ARCHIVE_RATE.at(2.6),
    },
    reconstruction=True,
)
JSO = Variant(
    "jso",
    "iL-SHADE with a pull towards pbest that grows during the run.",
    "Brest, Maučec and Bošković 2017",
    jso,
    {
        "population": population(
            "25 x ln(dimension) x sqrt(dimension)",
            lambda dimension: nearest(25 * math.log(dimension) * math.sqrt(dimension)),
        ),
        "p": HALVING_P.at(0.25),
        "memory": MEMORY,
        "archive_rate": ARCHIVE_RATE,
    },
)
L_SHADE_RSP = Variant(
    "l-shade-rsp",
    "jSO with donors drawn by rank.",
    "Stanovov, Akhmedova and Semenkin 2018",
    l_shade_rsp,
    {
        "population": population(
            "75 x dimension^(2/3)", lambda dimension: math.floor(75 * math.cbrt(dimension**2))
        ),
        "p": replace(
            P,
            help="Last share of the best that pbest is drawn from; it starts at half.",
            default=0.17,
        ),
        "memory": MEMORY,
    },
)
VARIANTS = (SHADE, L_SHADE, IL_SHADE, JSO, L_SHADE_RSP)
