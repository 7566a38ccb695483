"""`auto` as the registry knows it: its options, and when it hands over to a published variant."""

from evotell_engine.algorithm import Algorithm, Context, Options, State
from evotell_engine.auto.adapter import UnitCubeAdapter
from evotell_engine.auto.stages import HANDOVER, Stages
from evotell_engine.de.parts.dominance import OBJECTIVES
from evotell_engine.de.parts.size import LEAST_SIZE
from evotell_engine.front.search import FrontSearch
from evotell_engine.limits import MAX_POINTS_OUT, check_cells
from evotell_engine.options import AlgorithmInfo, Option, Rule, integer, resolve, some_of

PARTS = (
    "centre",
    "axis-search",
    "descent",
    "restarts",
    "mean-step",
    "rotated-pbest",
    "model",
    "handover",
)
OPTIONS = {
    "population": Option(
        "Members of each first population.",
        Rule("by the budget and the evaluators", lambda settings: None),
        integer(LEAST_SIZE),
    ),
    "min_batch": Option(
        "Least points in a batch. In a synchronous study, set it to the number of evaluators.",
        1,
        integer(1, MAX_POINTS_OUT),
    ),
    "without": Option("Parts to leave out.", (), some_of(PARTS)),
}


class AutoRecipe:
    name = "auto"
    synchronous_only = False
    objectives = OBJECTIVES
    info = AlgorithmInfo(
        "Adaptive DE with a learnt basis, a quadratic model and local search, sized by the budget.",
        "evotell's own; see docs/auto.md",
        {name: option.info for name, option in OPTIONS.items()},
    )

    def migrate(self, state: State) -> State:
        return state

    def check(self, options: Options, dimension: int, budget: int) -> None:
        settings = resolve(self.name, OPTIONS, options, dimension, budget)
        check_cells(settings["population"] or 0, dimension)

    def start(self, context: Context, options: Options) -> Algorithm:
        settings = resolve(self.name, OPTIONS, options, context.dimension, context.budget)
        population, min_batch, without = (settings[name] for name in OPTIONS)
        if context.shape.objectives > 1:
            return FrontSearch(context, population, min_batch, without)
        # A variant has none of the parts, and pads no batch, so those options rule it out.
        if context.budget >= HANDOVER * context.dimension and min_batch == 1 and not without:
            return Stages(context, population)
        return UnitCubeAdapter(context, population, min_batch, without)


AUTO = AutoRecipe()
