"""Every method, in the order in which they are offered."""

from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.methods.genie import GENIE
from kmdesk.engine.methods.hdbscan import HDBSCAN
from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.methods.linkages import AVERAGE, COMPLETE, SINGLE, WARD
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.engine.methods.spectral import SPECTRAL
from kmdesk.errors import InputError

METHODS = {
    method.name: method
    for method in (
        AUTO,
        KMEANS,
        KMEDIANS,
        KMEDOIDS,
        MIXTURE,
        WARD,
        AVERAGE,
        COMPLETE,
        SINGLE,
        GENIE,
        HDBSCAN,
        SPECTRAL,
    )
}
USUAL = KMEANS
FOR_TABLES = AUTO
FOR_ANY_METRIC = KMEDOIDS


def method_named(name: object) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"method is {name!r}.", f"Choose one of: {', '.join(METHODS)}.")
    return METHODS[name]
