"""Store-wide assortment planning and shelf-space allocation. These names are the whole public Python interface."""

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import InputError, InputWarning, NoFeasiblePlanError, SolverError
from apsa_cli.domain.evaluate import evaluate
from apsa_cli.domain.evaluation import Evaluation, Violation
from apsa_cli.domain.plan import Change, Placement, Plan
from apsa_cli.domain.result import Result, TracePoint
from apsa_cli.domain.sales.gain import Gain
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Product, Rule, Segment, Shelf, Store
from apsa_cli.files.plans import read_plan, write_plan
from apsa_cli.files.stores import read_store
from apsa_cli.importing.api import import_store
from apsa_cli.importing.imported import Imported, ImportedBranch, ImportedSales, ImportedTable
from apsa_cli.solvers.solve import solve
from apsa_cli.version import __version__

__all__ = [
    "Article",
    "Change",
    "Evaluation",
    "Gain",
    "Imported",
    "ImportedBranch",
    "ImportedSales",
    "ImportedTable",
    "InputError",
    "InputWarning",
    "NoFeasiblePlanError",
    "Placement",
    "Plan",
    "Product",
    "Result",
    "Rule",
    "Segment",
    "Settings",
    "Shelf",
    "SolverError",
    "Store",
    "TracePoint",
    "Violation",
    "__version__",
    "evaluate",
    "import_store",
    "read_plan",
    "read_store",
    "solve",
    "write_plan",
]
