"""Design for uncertain prices and demands, and for equipment that fails.

Chen, Ye, Yuan, Grossmann and Chen (2022), Comput. Chem. Eng. 157, 107616.
"""

from procsyn_plugins.uncertainty.reliability import Reliability, Spare, Stage
from procsyn_plugins.uncertainty.sampling import Normal, Triangular, Uniform
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios

__all__ = ["Normal", "Reliability", "Scenario", "Scenarios", "Spare", "Stage", "Triangular", "Uniform"]
