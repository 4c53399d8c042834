"""A study with the way it is to be shown: what a sample or a lesson sets up."""

from dataclasses import dataclass

from kmdesk.choice import Choice
from kmdesk.study.clusters.study import Study


class Layer(Choice):
    REGIONS = "regions", "Regions", "Shade the area that is nearest to each center"
    LINES = "lines", "Lines to centers", "Join each point to its center"
    TRAILS = "trails", "Trails", "Show the path that each center has taken"
    GROUPS = "groups", "Known groups", "Show the known groups beside the clusters"


class Tool(Choice):
    ADD = "add", "Add", "Click to add a point"
    SPRAY = "spray", "Spray", "Hold the button to spray points"
    SELECT = "select", "Select", "Click or drag a box to select points; drag them to move them"
    LASSO = "lasso", "Lasso", "Draw around points to select them"
    ERASE = "erase", "Erase", "Rub out points and placed centers"
    CENTER = "center", "Place centers", "Click to add a center, drag to move, right-click to remove"
    PAN = "pan", "Pan", "Drag to move the view; the wheel zooms with any tool"


class Panel(Choice):
    COST = "cost", "Cost", "The cost at each step of the run"
    STEP = "step", "Step", "The distances and memberships at the step on show"
    CHOOSE_K = "choose-k", "Choose k", "Compare numbers of clusters"
    SILHOUETTE = "silhouette", "Silhouette", "How well each row fits its cluster"
    PROFILES = "profiles", "Profiles", "The clusters, and how they match known groups"
    TRUST = "trust", "Trust", "Stability and outliers"
    ROWS = "rows", "Rows", "The table, with each row's cluster"
    TREE = "tree", "Tree", "The merges behind the clusters, with a cut to drag"


USUAL_LAYERS = frozenset({Layer.REGIONS, Layer.TRAILS})


@dataclass(frozen=True, eq=False)
class Scene:
    """What is None stays as the user has it."""

    study: Study
    layers: frozenset[Layer] | None = None
    tool: Tool | None = None
    panel: Panel | None = None
    worked_example: bool = False  # its method is the point, so no other is offered


def is_points(study: Study) -> bool:
    """Whether it was drawn or generated on the plane, and is no table of measurements."""
    return study.table.report.format is None and {"x", "y"} <= set(study.table.names)
