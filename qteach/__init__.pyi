# The public names. Editors and type checkers read this file, and so does `__init__.py`.

from .data.logs.checks import exponential_p_value as exponential_p_value
from .data.logs.log import Log as Log
from .data.logs.notes import LogError as LogError
from .data.logs.read import read_log as read_log
from .display.animation import animate as animate
from .display.compare import compare as compare
from .display.diagrams import diagram as diagram
from .display.experiment import experiment as experiment
from .display.explore import explore as explore
from .display.logs import plot_log as plot_log
from .display.plots import plot as plot
from .display.quiz import quiz as quiz
from .display.sketches import sketch as sketch
from .display.tables import table as table
from .display.theme import figure as figure
from .models.base import NotCoveredError as NotCoveredError
from .models.base import UnstableError as UnstableError
from .models.birth_death import BirthDeath as BirthDeath
from .models.due_dates import delivery as delivery
from .models.finite_source import FiniteSource as FiniteSource
from .models.haul_fleet import HaulFleet as HaulFleet
from .models.inventory.model import ProductionInventory as ProductionInventory
from .models.mg1 import MG1 as MG1
from .models.mg1 import kingman_approximation as kingman_approximation
from .models.mm1 import MM1 as MM1
from .models.mmc import MMc as MMc
from .models.speed_costs import SpeedCosts as SpeedCosts
from .models.subcontracting import Subcontracting as Subcontracting
from .models.sweep import sweep as sweep
from .models.two_speed import TwoSpeed as TwoSpeed
from .models.workload.design import best_limit as best_limit
from .models.workload.design import reliable_utilization as reliable_utilization
from .models.workload.model import WorkloadConstraint as WorkloadConstraint
from .simulation.estimate import Estimate as Estimate
from .simulation.path import SamplePath as SamplePath
from .simulation.run import Run as Run
from .simulation.run import sample_path as sample_path
from .simulation.run import simulate as simulate
from .simulation.settling import ShortRunWarning as ShortRunWarning

__version__: str
